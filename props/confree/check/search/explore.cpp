#include "explore.hpp"

#include <confree/check/base/choices.hpp>
#include <confree/check/cases/edits.hpp>
#include <confree/check/cases/generate.hpp>
#include <confree/check/cases/sizes.hpp>
#include <confree/check/liveness/step_bounds.hpp>

#include <algorithm>

#include <confree/check/search/parallel/workers.hpp>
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
    const Target& target = *input.target;
    if (target.input != Target::Input::calls) return;
    const std::size_t n = input.programs.size();
    const std::size_t bound =
        std::min<std::size_t>(target.bounds_of(input).contended_rounds, limits::operations);
    const std::size_t wanted =
        std::min(std::max(3 * bound, n + 2), (limits::operations - input.operations()) / n);
    for (Word& program : input.programs) {
        for (std::size_t i = 0; !program.empty() && program.size() < wanted; ++i) {
            program.push_back(program[i]);
        }
    }
    detail::repair(input);
}

/// A part of the work of `hunt`. The part that has had the least of its due goes next.
struct Share {
    detail::CaseSize size;
    bool deep;
    double due;
    double had = 0;
};

// Of the small cases, half the work goes to many, for bugs that need the right one, and half to
// deep searches. Large ones start in debt, since most bugs show sooner without them.
std::vector<Share> shares_of(const Target& target) {
    constexpr double debt = 32;
    std::vector<Share> shares{{detail::CaseSize::small, false, 1},
                              {detail::CaseSize::small, true, 1}};
    for (const auto size : detail::large_sizes(target)) {
        const double weight = size == detail::CaseSize::scattered ? 24 : 6;
        shares.push_back({size, false, weight / static_cast<double>(target.large.odds), debt});
    }
    return shares;
}

/// A search that is not over soon begins again in shards, if it may go on to its end. Only the
/// search of graphs makes the same runs in any number of them.
Exploration exhaust(const Case& input, const ExploreOptions& options,
                    const decltype(detail::BatchedSearch::run)& one_batch) {
    constexpr std::uint64_t soon = 2000;
    std::size_t shards = input.cpp_memory && detail::may_reduce(input, options)
                             ? detail::cores_for(options.jobs)
                             : 8;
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
    if (options.memory) input.set_memory(*options.memory);
    enable(input, options.property);
    if (input.target->is_program() && (options.crashes != 0 || options.handoffs.value_or(0) != 0))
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

Exploration hunt(const std::shared_ptr<const Target>& target, const ExploreOptions& options) {
    const auto one_batch = [&](const Batch& batch, const ExploreOptions& own,
                               const Heartbeat& heartbeat) {
        return detail::hunt_batch(target, batch.before, own, heartbeat);
    };
    return detail::run_batches({target, {Batches::Kind::growing, options.runs}, one_batch, true},
                               options);
}

detail::BatchResult detail::hunt_batch(const std::shared_ptr<const Target>& target,
                                       std::uint64_t earlier_runs, const ExploreOptions& options,
                                       const Heartbeat& heartbeat) {
    Explorer explorer(options, Explorer::Cases::generated, heartbeat);
    Random random(mix(options.seed, options.shard));
    ExploreOptions each{.strategy = options.strategy,
                        .property = options.property,
                        .ignored = options.ignored,
                        .handoffs = options.handoffs};
    auto shares = shares_of(*target);
    while (!explorer.over()) {
        Share& share =
            *std::ranges::min_element(shares, {}, [](const Share& s) { return s.had / s.due; });
        Case input = generate(target, share.size, random, options.memory);
        input.hurried = true;
        enable(input, options.property);
        each.seed = random.next();
        each.crashes = random.one_in(2) ? 0 : std::min(options.crashes, input.programs.size() - 1);
        const std::uint64_t before = explorer.work();
        const std::uint64_t most = share.size == CaseSize::small ? 16 : 128;
        const std::uint64_t deepest = std::min(most + (2 * earlier_runs + before) / 32, most_work);
        const std::uint64_t work = share.deep ? random.scaled(deepest) : random.between(1, most);
        // Bounds grow so fast with the processes that one livelock may cost as much as a batch.
        const bool patient = share.size == CaseSize::small || random.one_in(8);
        explorer.search(input, each, {before + work, patient});
        share.had += static_cast<double>(explorer.work() - before);
    }
    return std::move(explorer).finish();
}

}  // namespace confree::check
