// Searching a target from scratch: which cases to generate, and how much work each gets.
#include <confree/check/cases/subject.hpp>
#include <confree/check/search/sampling/policies.hpp>

#include <algorithm>
#include <vector>

#include "explore.hpp"
#include "explorer.hpp"

namespace confree::check {
namespace {

using detail::CaseSize;
using detail::Policy;
namespace tuning = detail::tuning;

/// A part of the work. The part that has had the least work for its weight goes next.
struct Share {
    CaseSize size;
    bool deep;
    double weight;
    double work = 0;
};

// Of the small cases, half of the work goes to many, for bugs that need the right case, and half to
// deep searches, for bugs that need the right schedule.
std::vector<Share> shares_of(const Target& target, const detail::Policies& policies) {
    std::vector<Share> shares{{CaseSize::small, false, 1},
                              {CaseSize::small, policies.has(Policy::deep_searches), 1}};
    if (!policies.has(Policy::large_cases)) return shares;
    for (const auto size : detail::subject_of(target).large_sizes(target)) {
        const double weight = size == CaseSize::few_among_many ? tuning::weight_of_few_among_many
                                                               : tuning::weight_of_other_large_size;
        shares.push_back({size, false, weight / static_cast<double>(target.large.odds),
                          tuning::head_start_of_small_cases});
    }
    return shares;
}

}  // namespace

Exploration hunt(const std::shared_ptr<const Target>& target, const ExploreOptions& options) {
    const auto one_batch = [&](const detail::Batch& batch, const ExploreOptions& own,
                               const detail::Heartbeat& heartbeat) {
        return detail::hunt_batch(target, batch.before, own, heartbeat);
    };
    return detail::run_batches(
        {target, {detail::Batches::Kind::growing, options.runs}, one_batch, true}, options);
}

detail::BatchResult detail::hunt_batch(const std::shared_ptr<const Target>& target,
                                       std::uint64_t earlier_runs, const ExploreOptions& options,
                                       const Heartbeat& heartbeat) {
    auto shares = shares_of(*target, Policies(options.without));
    Explorer explorer(options, Explorer::Cases::generated, heartbeat);
    Random random(mix(options.seed, options.shard));
    ExploreOptions each{.strategy = options.strategy,
                        .property = options.property,
                        .ignored = options.ignored,
                        .handoffs = options.handoffs,
                        .without = options.without};
    while (!explorer.over()) {
        Share& share =
            *std::ranges::min_element(shares, {}, [](const Share& s) { return s.work / s.weight; });
        Case input = subject_of(*target).generate(target, share.size, random, options.memory);
        input.hurried = true;
        prepare(input, options);
        each.seed = random.next();
        each.crashes = random.one_in(2) ? 0 : std::min(options.crashes, input.programs.size() - 1);

        const bool small = share.size == CaseSize::small;
        const std::uint64_t before = explorer.work();
        const std::uint64_t most =
            small ? tuning::most_work_on_small_case : tuning::most_work_on_large_case;
        // A run of an earlier batch counts as two units of work.
        const std::uint64_t deepest =
            std::min(most + (2 * earlier_runs + before) / tuning::deep_share_of_work,
                     tuning::most_work_on_case);
        const std::uint64_t work = share.deep ? random.scaled(deepest) : random.between(1, most);
        const bool awaits_livelock = small || random.one_in(tuning::large_livelock_odds);
        explorer.search(input, each, {before + work, awaits_livelock});
        share.work += static_cast<double>(explorer.work() - before);
    }
    return std::move(explorer).finish();
}

}  // namespace confree::check
