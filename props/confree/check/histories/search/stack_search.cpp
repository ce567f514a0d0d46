#include "stack_search.hpp"

#include <vector>

#include "budget_tracker.hpp"
#include "push_pop.hpp"
#include "stack_pairing.hpp"
#include "stack_summaries.hpp"

namespace confree::check::detail {
namespace {

// Renumbers the values from 0, without gaps, so that a table indexed by value is no longer than the
// history.
History<NumberedStack> with_dense_values(History<NumberedStack> history) {
    auto number = numbering<std::size_t>();
    for (auto& [process, op, result, invoked, returned] : history) {
        if (op.pushed) op.pushed = number(*op.pushed);
        if (result && *result) *result = op.pushed ? *op.pushed : number(**result);
    }
    return history;
}

// Given that the whole history is a violation, finds by bisection the first return that makes it
// one.
CheckResult first_stack_violation(const StackPairs& pairs, std::span<const CallEvent> events,
                                  const BudgetTracker& tracker) {
    std::vector<std::uint32_t> ends{0};
    for (std::uint32_t at = 0; at < events.size(); ++at) {
        if (events[at].returns) ends.push_back(at + 1);
    }
    Linearization prefix{Verdict::ok};
    std::size_t low = 0;
    std::size_t high = ends.size() - 1;
    // A short history takes no time worth measuring, and gets its witness on any budget.
    constexpr std::size_t short_history = 1024;
    while (high - low > 1 && (ends.size() < short_history || !tracker.out_of_time_or_steps())) {
        const auto middle = low + (high - low) / 2;
        auto found = pairs.judge(ends[middle]);
        (found.verdict == Verdict::violation ? high : low) = middle;
        if (low == middle) prefix = std::move(found);
    }
    CheckResult found = refutation(events[ends[high] - 1].call, "");
    if (!pairs.has_distinct_values()) return found;
    found.is_furthest = high - low == 1 && prefix.verdict == Verdict::ok;
    found.order = std::move(prefix.order);
    return found;
}

}  // namespace

CheckResult search(ErasedHistory& erased, const NumberedStack& /*initial*/,
                   const History<NumberedStack>& calls, const CheckBudget& budget) {
    const BudgetTracker tracker(budget, false);
    const auto history = with_dense_values(calls);
    const auto events = events_of(erased);
    const auto in_full = [&](const CheckBudget& given) {
        return search_with_summaries(history, given);
    };
    const auto counted = refute_by_counting(history, events);
    if (counted && history[counted->stuck.value()].op.pushed)
        return with_prefix(*counted, history.size(), budget, in_full);

    const StackPairs pairs(history, events);
    auto whole = pairs.judge(static_cast<std::uint32_t>(events.size()));
    if (whole.verdict == Verdict::ok && pairs.has_distinct_values()) return {std::move(whole)};
    if (whole.verdict != Verdict::violation)
        return counted ? with_prefix(*counted, history.size(), tracker.left(), in_full)
                       : in_full(tracker.left());

    CheckResult found = first_stack_violation(pairs, events, tracker);
    if (counted && counted->stuck == found.stuck) found.reason = counted->reason;
    if (found.is_furthest) return found;
    if (found.reason.empty())
        found.reason = "The calls up to its return cannot be last in, first out.";
    return with_prefix(std::move(found), history.size(), tracker.left(), in_full);
}

}  // namespace confree::check::detail
