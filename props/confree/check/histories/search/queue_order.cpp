// With distinct values a queue needs no search, since it never harms to pop as early as possible.
#include "queue_order.hpp"

#include <algorithm>
#include <functional>
#include <queue>

namespace confree::check::detail {
namespace {

constexpr std::size_t no_call = SIZE_MAX;

/// Goes once through the events of a queue's history, and places each pop as early as it can.
///
/// - A value can be popped once its push and its pop have both begun, and every value has been
///   popped whose push returned before its own push began.
/// - A pop can find nothing once every value has been popped whose push has returned.
/// - A value that no pop returns only blocks others. So the pending pops, earliest first, are given
///   to such values, in the order in which their pushes return.
///
/// Invariant: after each event, every pop that can be placed by then has been. So a pop that is
/// still not placed when it returns is a violation.
///
/// Example: `push a` returns, then `push b` runs, and then `pop → b`. No pop of a has begun, so b
/// cannot be popped, and the return of `pop → b` is the violation.
class QueueSweep {
public:
    QueueSweep(const History<NumberedQueue>& history, std::span<const CallEvent> events)
        : history_(history),
          partner_(history.size(), no_call),
          begun_(history.size()),
          done_(history.size()) {
        pair_by_value();
        std::vector<std::size_t> unanswered;
        for (const auto& [time, returns, call] : events) {
            if (!history[call].op.pushed && !history[call].result) unanswered.push_back(call);
            if (returns && history[call].op.pushed && !done_[call]) by_return_.push_back(call);
        }
        auto pop = unanswered.begin();
        for (const auto push : by_return_) {
            if (partner_[push] == no_call && pop != unanswered.end()) pair(push, *pop++);
        }
    }

    CheckResult run(std::span<const CallEvent> events) && {
        for (const auto& [time, returns, call] : events) {
            if (!returns) begin(call, time);
            if (!returns || history_[call].op.pushed || done_[call]) continue;
            CheckResult found = refutation(
                call, *history_[call].result
                          ? "A value that was pushed before this one cannot have been popped yet."
                          : "Throughout the call, some value had been pushed and could not yet "
                            "have been popped.");
            found.order = order_until(time);
            return found;
        }
        return {{Verdict::ok, order_until(never)}};
    }

private:
    // Calls on a value that is not pushed exactly once are marked as done, so the sweep ignores
    // them.
    void pair_by_value() {
        struct Pushes {
            std::size_t count = 0;
            std::size_t call = 0;
        };
        std::vector<Pushes> of_value(history_.size());
        for (std::size_t call = 0; call < history_.size(); ++call) {
            if (const auto value = history_[call].op.pushed)
                of_value[*value] = {of_value[*value].count + 1, call};
        }
        for (std::size_t call = 0; call < history_.size(); ++call) {
            const auto value = value_of(history_[call]);
            if (!value) continue;
            done_[call] = of_value[*value].count != 1;
            if (!done_[call] && !history_[call].op.pushed) pair(of_value[*value].call, call);
        }
    }

    void pair(std::size_t push, std::size_t pop) {
        partner_[push] = pop;
        partner_[pop] = push;
    }

    /// The earliest return among the pushes whose values have not been popped, or `never`.
    std::uint64_t oldest() {
        while (front_ < by_return_.size() && done_[by_return_[front_]]) ++front_;
        return front_ < by_return_.size() ? history_[by_return_[front_]].returned : never;
    }

    void begin(std::size_t call, std::uint64_t now) {
        const auto& [process, op, result, invoked, returned] = history_[call];
        begun_[call] = true;
        if (!op.pushed && result && !*result) finding_nothing_.push_back(call);
        if (const auto other = partner_[call]; other != no_call && begun_[other]) {
            const auto push = op.pushed ? call : other;
            ready_.emplace(history_[push].invoked, push);
        }
        for (; !ready_.empty() && ready_.top().first <= oldest(); ready_.pop()) {
            const auto push = ready_.top().second;
            done_[push] = true;
            order_.pushes.push_back(push);
            place(partner_[push]);
        }
        if (oldest() < now) return;
        for (const auto pop : finding_nothing_) place(pop);
        finding_nothing_.clear();
    }

    void place(std::size_t pop) {
        done_[pop] = true;
        order_.pops.push_back({pop, order_.pushes.size()});
    }

    std::vector<std::size_t> order_until(std::uint64_t time) {
        for (const auto push : by_return_) {
            if (!done_[push] && history_[push].returned <= time) order_.pushes.push_back(push);
        }
        return order_.merged(history_);
    }

    // The time of a push's invocation, and that push.
    using Ready = std::pair<std::uint64_t, std::size_t>;

    const History<NumberedQueue>& history_;
    std::vector<std::size_t> partner_;  // For a push its pop, and for a pop its push.
    std::vector<bool> begun_;
    std::vector<bool> done_;  // A pop has been placed, or a push's value has been popped.
    std::vector<std::size_t> by_return_;  // The pushes that return, in order of return.
    std::size_t front_ = 0;
    std::priority_queue<Ready, std::vector<Ready>, std::greater<>> ready_;
    std::vector<std::size_t> finding_nothing_;
    QueueOrder order_;
};

}  // namespace

// A push goes as late as it can: just before its pop, or before the first call invoked after it
// returned.
std::vector<std::size_t> QueueOrder::merged(const History<NumberedQueue>& history) const {
    std::vector<std::uint64_t> deadlines(pushes.size() + 1, never);
    for (auto at = pushes.size(); at-- > 0;) {
        const auto& push = history[pushes[at]];
        deadlines[at] = std::min(deadlines[at + 1], push.result ? push.returned : never);
    }
    std::vector<std::size_t> order;
    std::size_t next = 0;
    for (const auto& [pop, needed] : pops) {
        while (next < needed || deadlines[next] < history[pop].invoked)
            order.push_back(pushes[next++]);
        order.push_back(pop);
    }
    while (next < pushes.size()) order.push_back(pushes[next++]);
    return order;
}

CheckResult sweep_distinct_values(const History<NumberedQueue>& history,
                                  std::span<const CallEvent> events) {
    return QueueSweep(history, events).run(events);
}

}  // namespace confree::check::detail
