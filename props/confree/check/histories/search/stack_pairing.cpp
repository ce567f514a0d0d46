// A pop that never returns may have taken any value that no other pop returns. Such pops are given,
// earliest first, to the values that must be popped soonest. That is a guess. If the pairs then do
// not nest, the violation is certain only if it remains when the earliest such pop may take any
// number of values.
#include "stack_pairing.hpp"

#include <algorithm>
#include <functional>
#include <queue>

#include "push_pop.hpp"

namespace confree::check::detail {
namespace {

// For each time, the deadline for popping a value that is pushed then. The value must be popped
// before the values that are surely beneath it, and before any later pop that finds nothing.
std::vector<std::uint32_t> deadlines_by_time(const Pairing& pairing) {
    std::vector<std::uint32_t> deadlines(pairing.end + 1, pairing.end);
    for (const auto& pop : pairing.empty_pops) {
        if (pop.first > 0) deadlines[pop.first - 1] = pop.last;
    }
    for (auto time = pairing.end; time-- > 0;)
        deadlines[time] = std::min(deadlines[time], deadlines[time + 1]);

    std::vector<const CallInterval*> pop_of_core_from(pairing.end + 1);
    for (const auto& pair : pairing.pairs) {
        if (pair.has_core()) pop_of_core_from[pair.push.last + 1] = &pair.pop;
    }
    using Pop = std::pair<std::uint32_t, std::uint32_t>;  // A pop's `last` and `first`.
    std::priority_queue<Pop, std::vector<Pop>, std::greater<>> beneath;
    for (std::uint32_t time = 0; time < pairing.end; ++time) {
        if (const auto* pop = pop_of_core_from[time]) beneath.emplace(pop->last, pop->first);
        while (!beneath.empty() && beneath.top().second <= time) beneath.pop();
        if (!beneath.empty()) deadlines[time] = std::min(deadlines[time], beneath.top().first);
    }
    return deadlines;
}

/// The deadline and index of each pair that has no pop, sorted by deadline. The push may take
/// effect anywhere in its interval, so the pair gets the latest deadline of those times.
std::vector<std::pair<std::uint32_t, std::size_t>> unpopped_by_deadline(const Pairing& pairing) {
    const auto deadlines = deadlines_by_time(pairing);
    std::vector<std::optional<std::size_t>> pushed_by(pairing.end + 1);
    for (std::size_t index = 0; index < pairing.pairs.size(); ++index) {
        const auto& [push, pop] = pairing.pairs[index];
        if (pop.call == CallInterval::no_call) pushed_by[push.last] = index;
    }
    std::vector<std::pair<std::uint32_t, std::size_t>> unpopped;
    // The times so far whose deadline is later than that of every time after them.
    std::vector<std::uint32_t> peaks;
    for (std::uint32_t time = 0; time < pairing.end; ++time) {
        while (!peaks.empty() && deadlines[peaks.back()] <= deadlines[time]) peaks.pop_back();
        peaks.push_back(time);
        if (const auto pair = pushed_by[time]) {
            const auto best = std::ranges::lower_bound(peaks, pairing.pairs[*pair].push.first);
            unpopped.emplace_back(deadlines[*best], *pair);
        }
    }
    std::sort(unpopped.begin(), unpopped.end());
    return unpopped;
}

/// Gives the pending pops in `unanswered` to the pairs that have no pop. False if they are too few
/// or too late for the deadlines, however they are given out.
bool hand_out(std::span<const CallInterval> unanswered, Pairing& pairing) {
    for (const auto& [deadline, pair] : unpopped_by_deadline(pairing)) {
        if (unanswered.empty()) return deadline == pairing.end;
        if (unanswered.front().first > deadline) return false;
        pairing.pairs[pair].pop = unanswered.front();
        unanswered = unanswered.subspan(1);
    }
    return true;
}

}  // namespace

StackPairs::StackPairs(const History<NumberedStack>& history, std::span<const CallEvent> events)
    : history_(history), pushes_of_value_(history.size()) {
    intervals_.reserve(history.size());
    std::vector<std::size_t> interval_of(history.size());
    for (std::uint32_t time = 0; time < events.size(); ++time) {
        const auto call = events[time].call;
        if (events[time].returns) {
            intervals_[interval_of[call]].last = time - 1;
            continue;
        }
        interval_of[call] = intervals_.size();
        intervals_.push_back({call, time, static_cast<std::uint32_t>(events.size())});
        if (const auto value = history[call].op.pushed; value && ++pushes_of_value_[*value] > 1)
            distinct_ = false;
    }
}

bool StackPairs::pair_by_value(Pairing& pairing, std::vector<CallInterval>& unanswered) const {
    const auto end = pairing.end;
    const CallInterval absent{CallInterval::no_call, end, end};
    std::vector<Pairing::Pair> of_value(history_.size(), {absent, absent});
    for (CallInterval interval : intervals_) {
        if (interval.first >= end) break;
        const bool has_returned = interval.last + 1 < end;
        if (!has_returned) interval.last = end;
        const auto& call = history_[interval.call];
        const auto value = value_of(call);
        if (!value) {
            if (!call.result) unanswered.push_back(interval);
            if (has_returned) pairing.empty_pops.push_back(interval);
        } else if (pushes_of_value_[*value] > 1) {
            continue;
        } else if (auto& [push, pop] = of_value[*value]; call.op.pushed) {
            push = interval;
        } else if (has_returned || pop.call == CallInterval::no_call) {
            // Of several pops that give one value, only one can take effect.
            if (pop.last < end) return false;
            pop = interval;
        }
    }
    for (const auto& pair : of_value) {
        if (pair.pop.last < pair.push.first) return false;
        if (pair.push.last < end || pair.pop.last < end) pairing.pairs.push_back(pair);
    }
    return true;
}

Linearization StackPairs::judge(std::uint32_t end) const {
    Pairing pairing{end};
    std::vector<CallInterval> unanswered;
    if (!pair_by_value(pairing, unanswered)) return {Verdict::violation};
    if (!unanswered.empty() && !hand_out(unanswered, pairing)) return {Verdict::violation};
    if (auto order = nested_order(pairing)) return {Verdict::ok, std::move(*order)};
    if (unanswered.empty()) return {Verdict::violation};
    for (auto& [push, pop] : pairing.pairs) {
        if (pop.last == end) pop.first = std::min(pop.first, unanswered.front().first);
    }
    return {nested_order(pairing) ? Verdict::unknown : Verdict::violation};
}

}  // namespace confree::check::detail
