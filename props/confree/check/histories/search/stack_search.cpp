#include "stack_search.hpp"

#include <vector>

#include "meter.hpp"
#include "push_pop.hpp"
#include "stack_pairing.hpp"
#include "stack_summaries.hpp"

namespace confree::check::detail {
namespace {

// From 0 and without gaps, so that tables by value are no longer than the history.
History<NumberedStack> with_dense_values(History<NumberedStack> history) {
    auto number = numbering<std::size_t>();
    for (auto& [process, op, result, invoked, returned] : history) {
        if (op.pushed) op.pushed = number(*op.pushed);
        if (result && *result) *result = op.pushed ? *op.pushed : number(**result);
    }
    return history;
}

// The whole history is a violation. Bisection finds the first return that makes it one.
Finding first_stack_violation(const StackPairs& pairs, std::span<const Moment> moments,
                              const Meter& meter) {
    std::vector<std::uint32_t> ends{0};
    for (std::uint32_t at = 0; at < moments.size(); ++at) {
        if (moments[at].returns) ends.push_back(at + 1);
    }
    Linearization prefix{Verdict::ok};
    std::size_t low = 0;
    std::size_t high = ends.size() - 1;
    // A short history takes no time worth measuring, and gets its witness on any budget.
    constexpr std::size_t short_history = 1024;
    while (high - low > 1 && (ends.size() < short_history || !meter.out_of_time())) {
        const auto middle = low + (high - low) / 2;
        auto found = pairs.judge(ends[middle]);
        (found.verdict == Verdict::violation ? high : low) = middle;
        if (low == middle) prefix = std::move(found);
    }
    Finding found = refutation(moments[ends[high] - 1].call, "");
    if (!pairs.has_distinct_values()) return found;
    found.is_furthest = high - low == 1 && prefix.verdict == Verdict::ok;
    found.order = std::move(prefix.order);
    return found;
}

}  // namespace

Finding search(ErasedHistory& erased, const NumberedStack& /*initial*/,
               const History<NumberedStack>& calls, const CheckBudget& budget) {
    const Meter meter(budget, false);
    const auto history = with_dense_values(calls);
    const auto moments = moments_of(erased);
    const auto in_full = [&](const CheckBudget& given) {
        return search_with_summaries(history, given);
    };
    const auto counted = refute_by_counting(history, moments);
    if (counted && history[counted->stuck.value()].op.pushed)
        return with_prefix(*counted, history.size(), budget, in_full);

    const StackPairs pairs(history, moments);
    auto whole = pairs.judge(static_cast<std::uint32_t>(moments.size()));
    if (whole.verdict == Verdict::ok && pairs.has_distinct_values()) return {std::move(whole)};
    if (whole.verdict != Verdict::violation)
        return counted ? with_prefix(*counted, history.size(), meter.left(), in_full)
                       : in_full(meter.left());

    Finding found = first_stack_violation(pairs, moments, meter);
    if (counted && counted->stuck == found.stuck) found.reason = counted->reason;
    if (found.is_furthest) return found;
    if (found.reason.empty())
        found.reason = "The calls up to its return cannot be last in, first out.";
    return with_prefix(std::move(found), history.size(), meter.left(), in_full);
}

}  // namespace confree::check::detail
