#include "step_bounds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace confree::check::detail {
namespace {

/// Walks through a recorded run, and judges one progress condition.
///
/// A condition has a premise, such as that no pending calls conflict. While the premise holds, each
/// call may fail only so many attempts, which the run's observer defines. A call's count begins
/// afresh when the premise begins to hold, when a step makes a weak choice, and for a condition
/// that any return satisfies, when a call returns.
///
/// For example, under `conflict-freedom` p1 calls `inc` while p2 calls `inc` again and again. These
/// commute, so the premise holds all along, and p2's returns do not restart p1's count. Under
/// `weak-conflict-freedom` they do.
class ConditionMonitor {
public:
    ConditionMonitor(const Condition& condition, const BoundedRun& run, Attempts& attempts)
        : condition_(condition),
          run_(run),
          attempts_(attempts),
          processes_(run.input.programs.size()) {}

    std::optional<Violation> judge() {
        const auto& steps = run_.execution.steps;
        auto call = run_.execution.calls.begin();
        std::uint64_t boundary = attempts_.next_boundary();
        for (now_ = 0; now_ < steps.size(); ++now_) {
            const Step& step = steps[now_];
            if (!is_step(step)) continue;
            Process& me = processes_[step.process];
            if (step.invokes) invoke(*call++);
            // Memory is fair, so the bounds speak of stretches without a weak choice.
            if (step.choice != 0) {
                me.made_weak_choice = true;
                restart_all();
            }
            if (condition_.counted == Counted::unforgotten) count(counted_ | only(step.process));
            if (condition_.counted == Counted::rivals) restart_rivals_of(step.process);
            bool ends_attempt = false;
            if (now_ == boundary) {
                ends_attempt = attempts_.pass_boundary();
                boundary = attempts_.next_boundary();
                me.passed_boundary = true;
            }
            if (step.returns) {
                finish(me);
            } else if (premise_holds_ && (++me.steps == me.attempt_end || ends_attempt)) {
                if (++me.failed.count == run_.bounds.contended_rounds) return violation(me);
                const auto& ends = me.failed.ends;
                me.failed.ends = {now_ + 1, ends[0], ends[1], ends[2]};
                if (me.failed.count > most_failed_.count) most_failed_ = me.failed;
                me.attempt_end = me.steps + attempts_.begin(step.process);
            }
        }
        return std::nullopt;
    }

    [[nodiscard]] const FailedAttempts& most_failed() const { return most_failed_; }

    /// After `judge`: the step from which that process's call has waited under the premise to the
    /// end of the run, or `never`.
    [[nodiscard]] std::uint64_t waiting_since(std::size_t p) const {
        const Process& process = processes_[p];
        return premise_holds_ && process.call != nullptr && process.call->pending() ? process.since
                                                                                    : never;
    }

private:
    struct Process {
        const CallRecord* call = nullptr;
        std::uint64_t since = 0;        ///< The step at which its count began.
        std::uint64_t steps = 0;        ///< Its own steps since then.
        std::uint64_t attempt_end = 0;  ///< The value of `steps` at which its attempt has failed.
        FailedAttempts failed;
        bool passed_boundary = false;
        /// Then its call has not seen what a call that ran alone would have seen.
        bool made_weak_choice = false;
    };

    [[nodiscard]] Letter op(std::size_t p) const {
        return run_.input.programs[p][processes_[p].call->index];
    }

    void restart(std::size_t p) {
        Process& process = processes_[p];
        process.since = now_;
        process.steps = 0;
        process.failed = {};
        process.attempt_end = attempts_.begin(p);
    }

    void restart_all() {
        for (std::size_t p = 0; p < processes_.size(); ++p) restart(p);
    }

    void restart_rivals_of(std::size_t mover) {
        for (std::size_t p = 0; p < processes_.size(); ++p) {
            const CallRecord* call = processes_[p].call;
            if (p != mover && call != nullptr && call->last > now_ &&
                run_.input.alphabet->conflicts(op(p), op(mover)))
                restart(p);
        }
    }

    /// The premise holds if no two of those processes' calls conflict.
    void count(ProcessSet counted) {
        if (condition_.counted >= Counted::rivals || std::exchange(counted_, counted) == counted)
            return;
        const bool held = std::exchange(premise_holds_, true);
        for (ProcessSet a = counted; a != 0; a &= a - 1) {
            for (ProcessSet b = a & (a - 1); premise_holds_ && b != 0; b &= b - 1) {
                premise_holds_ = !run_.input.alphabet->conflicts(op(lowest(a)), op(lowest(b)));
            }
        }
        if (premise_holds_ && !held) restart_all();
    }

    void invoke(const CallRecord& call) {
        processes_[call.process].call = &call;
        processes_[call.process].made_weak_choice = false;
        restart(call.process);
        count(counted_ | only(call.process));
    }

    void finish(const Process& me) {
        const CallRecord& call = *me.call;
        const Alphabet& alphabet = *run_.input.alphabet;
        const bool only_looked = alphabet.has_reads() && alphabet.reads_only(op(call.process)) &&
                                 !attempts_.has_boundary(call);
        const bool solo =
            !me.made_weak_choice && !only_looked && call.last - call.first + 1 == call.steps;
        count(solo && condition_.counted != Counted::all ? 0 : counted_ & ~only(call.process));
        if (!condition_.everyone) restart_all();
    }

    [[nodiscard]] Violation violation(const Process& me) const {
        const CallRecord& call = *me.call;
        return {std::string(condition_.name),
                fmt::format(
                    "The step bound was exceeded. From step {} on, p{} took {} steps{}, and {}{}. "
                    "Its call {}.",
                    me.since + 1, call.process + 1, me.steps,
                    me.passed_boundary ? fmt::format(" in {} attempts", me.failed.count) : "",
                    condition_.everyone ? fmt::format("its call {} did not return", call.index + 1)
                                        : "no call returned",
                    condition_.premise,
                    call.pending() ? "was still pending when the run ended"
                                   : fmt::format("returned later, at step {}", call.last + 1)),
                {now_}};
    }

    const Condition& condition_;
    const BoundedRun& run_;
    Attempts& attempts_;
    std::vector<Process> processes_;
    std::uint64_t now_ = 0;
    ProcessSet counted_ = 0;
    bool premise_holds_ = true;
    FailedAttempts most_failed_;
};

/// Calls `use` with a monitor for each condition, unless no call could have failed `least`
/// attempts.
void monitor_each(const BoundedRun& run, std::uint64_t least, const auto& use) {
    if (run.conditions.empty()) return;
    auto attempts = run.observer.attempts(run.execution, run.bounds, least);
    if (!attempts) return;
    for (const Condition& condition : conditions) {
        if (!condition.among(run.conditions)) continue;
        attempts->rewind();
        ConditionMonitor monitor(condition, run, *attempts);
        use(monitor);
    }
}

}  // namespace

void check_step_bounds(const BoundedRun& run, Violations& violations) {
    monitor_each(run, run.bounds.contended_rounds, [&](ConditionMonitor& monitor) {
        if (auto found = monitor.judge()) report(violations, std::move(*found));
    });
}

std::vector<std::uint64_t> waiting_since(const BoundedRun& run, const Condition& condition) {
    const Bounds unlimited{1, never, never, never};
    const BoundedRun whole{run.input, unlimited, run.conditions, run.execution, run.observer};
    std::vector<std::uint64_t> since(run.input.programs.size(), never);
    const auto attempts = run.observer.attempts(run.execution, unlimited, 0);
    if (!attempts) return since;
    attempts->rewind();
    ConditionMonitor monitor(condition, whole, *attempts);
    monitor.judge();
    for (std::size_t p = 0; p < since.size(); ++p) since[p] = monitor.waiting_since(p);
    return since;
}

FailedAttempts most_failed_attempts(const BoundedRun& run, std::uint64_t least) {
    FailedAttempts most;
    monitor_each(run, least, [&](ConditionMonitor& monitor) {
        monitor.judge();
        if (monitor.most_failed().count > most.count) most = monitor.most_failed();
    });
    return most;
}

}  // namespace confree::check::detail
