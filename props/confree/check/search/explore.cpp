#include "explore.hpp"

#include <confree/check/base/choices.hpp>
#include <confree/check/cases/conditions.hpp>
#include <confree/check/cases/edits.hpp>
#include <confree/check/cases/endless.hpp>
#include <confree/check/cases/subject.hpp>
#include <confree/check/search/parallel/workers.hpp>
#include <confree/check/search/sampling/policies.hpp>

#include <algorithm>

#include "explorer.hpp"
#include "strategy.hpp"

namespace confree::check {
namespace {

using detail::Batch;
using detail::Batches;
using detail::Explorer;
using detail::Heartbeat;

/// Repeats each program until the others can outlast any one process's bound.
void repeat_calls(Case& input) {
    if (!detail::subject_of(input).has_call_lists()) return;
    const std::size_t n = input.programs.size();
    const std::size_t bound =
        std::min<std::size_t>(detail::step_bounds(input).attempts, limits::operations);
    const std::size_t wanted =
        std::min(std::max(3 * bound, n + 2), (limits::operations - input.operations()) / n);
    for (Word& program : input.programs) {
        for (std::size_t i = 0; !program.empty() && program.size() < wanted; ++i) {
            program.push_back(program[i]);
        }
    }
    detail::repair(input);
}

/// An exhaustive search that is not over soon, and has no limit on its runs, begins again in
/// shards. The search of graphs makes the same runs in any number of shards, so it has one per
/// core. The other search has a fixed number, so that its result does not depend on the cores.
Exploration exhaust(const Case& input, const ExploreOptions& options,
                    const decltype(detail::BatchedSearch::run)& one_batch) {
    constexpr std::uint64_t soon = 2000;
    std::size_t shards =
        detail::searches_graphs(input, options) ? detail::cores_for(options.jobs) : 8;
    if (options.runs != UINT64_MAX || options.shards != 1) shards = 1;
    Exploration first = detail::run_batches(
        {input.target, {Batches::Kind::whole, shards == 1 ? options.runs : soon, 1}, one_batch},
        options);
    if (shards == 1 || first.failure || first.complete || first.executions < soon) return first;
    const auto one_shard = [&](const Batch& batch, ExploreOptions own, const Heartbeat& heartbeat) {
        own.shard = batch.index;
        own.shards = shards;
        return one_batch(batch, own, heartbeat);
    };
    ExploreOptions rest = options;
    rest.seconds -= first.seconds;
    Exploration all = detail::run_batches(
        {input.target, {Batches::Kind::whole, UINT64_MAX, shards}, one_shard}, rest);
    all.seconds += first.seconds;
    return all;
}

}  // namespace

const Doubt* Exploration::doubt(std::string_view property) const {
    const auto found = std::ranges::find_if(doubts, [&](const Doubt& known) {
        return known.property.empty() || known.property == property;
    });
    return found == doubts.end() ? nullptr : &*found;
}

void enable(Case& input, const std::string& property) {
    const auto among = [&](const std::vector<std::string>& names) {
        return std::find(names.begin(), names.end(), property) != names.end();
    };
    if (property.empty() || among(input.target->properties) || among(input.checks)) return;
    const auto known = input.target->checkable();
    if (!among(known)) throw unknown("property", property, known);
    if (is_progress_condition(property)) input.checks.push_back(property);
}

Exploration explore(Case input, const ExploreOptions& options) {
    input = detail::unrolled(std::move(input), detail::explored_repetitions);
    if (options.memory) input.set_memory(*options.memory);
    detail::prepare(input, options);
    static_cast<void>(
        detail::Policies(options.without));  // Refuses unknown names, for any strategy.
    if (detail::subject_of(input).starts_threads() &&
        (options.crashes != 0 || options.handoffs.value_or(0) != 0))
        throw InputError("the threads of a program have no crashes and no hand-offs");
    const bool lengthen =
        is_progress_condition(options.property) && !detail::is_exhaustive(options.strategy);
    if (lengthen) repeat_calls(input);
    const auto cases = lengthen ? Explorer::Cases::lengthened : Explorer::Cases::given;
    const auto one_batch = [&](const Batch& /*batch*/, const ExploreOptions& own,
                               const Heartbeat& heartbeat) {
        Explorer explorer(own, cases, heartbeat);
        explorer.search(input, own);
        return std::move(explorer).finish();
    };
    if (detail::is_exhaustive(options.strategy)) return exhaust(input, options, one_batch);
    const auto kind =
        options.strategy == Strategy::guided ? Batches::Kind::learning : Batches::Kind::growing;
    return detail::run_batches({input.target, {kind, options.runs}, one_batch}, options);
}

}  // namespace confree::check
