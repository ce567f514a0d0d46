// Linearizability is local (Herlihy and Wing): each key is searched alone, and the orders merged.
#include "erased_history.hpp"

#include <algorithm>
#include <new>

#include "order_search.hpp"

namespace confree::check::detail {
namespace {

constexpr std::size_t max_calls = std::size_t{1} << 30;

/// The calls of one key, and what the search has found for them.
struct Part {
    std::vector<std::uint32_t> calls;
    Linearization found;
    bool given_up = false;
};

std::vector<Part> split_by_key(const ErasedHistory& erased) {
    const auto keys = erased.keys();
    std::vector<Part> parts(keys.empty() ? 1 : 1 + *std::max_element(keys.begin(), keys.end()));
    for (std::uint32_t call = 0; call < erased.calls(); ++call) {
        parts[keys.empty() ? 0 : keys[call]].calls.push_back(call);
    }
    return parts;
}

// OrderSearch may list a call twice, and then the later position counts.
void keep_last_positions(std::vector<std::size_t>& order, std::vector<bool>& listed) {
    auto kept = order.end();
    for (auto at = order.end(); at != order.begin();) {
        if (listed[*--at]) continue;
        listed[*at] = true;
        *--kept = *at;
    }
    order.erase(order.begin(), kept);
}

std::vector<std::size_t> merge(const ErasedHistory& erased, std::span<Part> parts,
                               std::uint64_t until) {
    std::vector<bool> listed(erased.calls());
    for (auto& part : parts) keep_last_positions(part.found.order, listed);
    if (parts.size() == 1) return std::move(parts[0].found.order);
    return interleave(
        parts, [&](std::size_t call) { return erased.shape(call).invoked; }, until);
}

// Searches one key for about `quota` steps.
//
// With many pending calls, there are too many ways to place them for the search to rule out all. So
// a second search lets each pending call take effect any number of times, which has far fewer
// configurations and only adds orders. If it is stuck at the same call, the violation is certain.
void take_turn(ErasedHistory& erased, const SortedCalls& sorted, std::uint64_t horizon,
               BudgetTracker& tracker, std::size_t quota, Part& part) {
    Linearization suspected;
    {
        OrderSearch search(erased, sorted, horizon, OrderSearch::Pending::once);
        part.found = search.run(tracker, quota);
        if (part.found.verdict != Verdict::unknown) return;
        part.given_up = !search.used_quota(quota);
        suspected = search.furthest();
    }
    if (sorted.pending.empty() || !erased.state_traits().comparable || !suspected.stuck) return;
    const auto stuck_at = erased.shape(*suspected.stuck).returned;
    OrderSearch over_approximation(erased, sorted, stuck_at, OrderSearch::Pending::repeatedly);
    if (over_approximation.run(tracker, quota / 4).stuck == suspected.stuck)
        part.found = std::move(suspected);
}

// Keys take turns, with a growing quota of steps, so that a hard key cannot hide an obvious
// violation on another. After a violation the other keys get one more turn, and are searched only
// up to the time of that violation.
CheckResult search_parts(ErasedHistory& erased, const CheckBudget& budget) {
    BudgetTracker tracker(budget, erased.state_traits().owns_memory);
    auto parts = split_by_key(erased);
    const auto undecided = [](const Part& part) { return part.found.verdict == Verdict::unknown; };
    Part* failed = nullptr;
    std::uint64_t horizon = never;
    std::size_t left = parts.size();
    bool last_turn = false;
    for (std::size_t steps_per_call = 1024; left > 0 && !last_turn; steps_per_call *= 8) {
        last_turn = failed != nullptr;
        for (auto& part : parts) {
            if (!undecided(part) || part.given_up) continue;
            if (tracker.out_of_time_or_steps()) {
                left = 0;
                break;
            }
            const bool alone = left == 1 && failed == nullptr;
            const SortedCalls sorted(erased, part.calls);
            const auto quota = steps_per_call * (part.calls.size() + 64);
            take_turn(erased, sorted, horizon, tracker,
                      alone && sorted.pending.empty() ? SIZE_MAX : quota, part);
            if (!undecided(part) || part.given_up) --left;
            if (part.found.stuck) {
                failed = &part;
                horizon = erased.shape(*part.found.stuck).returned;
            }
        }
    }
    const bool all_decided = std::none_of(parts.begin(), parts.end(), undecided);
    if (failed == nullptr) {
        if (!all_decided) return {{}, tracker.shortage()};
        return {{Verdict::ok, merge(erased, parts, never)}};
    }
    const auto shown = all_decided ? std::span(parts) : std::span(failed, 1);
    return {{Verdict::violation, merge(erased, shown, horizon), failed->found.stuck}};
}

}  // namespace

CheckResult search_by_key(ErasedHistory& erased, const CheckBudget& budget) {
    if (erased.calls() > max_calls) return {};
    try {
        return search_parts(erased, budget);
    } catch (const std::bad_alloc&) {
        return {};
    }
}

}  // namespace confree::check::detail
