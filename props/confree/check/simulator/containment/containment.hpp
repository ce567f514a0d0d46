// Keeps a fault or a hang of the code under test from ending the program that tests it.
#pragma once

#include <confree/check/base/run_context.hpp>
#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>

#include <optional>
#include <utility>

#include "crash_dump.hpp"
#include "faults.hpp"
#include "leaks.hpp"
#include "output_suppression.hpp"
#include "watchdog.hpp"

namespace confree::check::detail {

/// One thread's state for all that can go wrong in code under test.
///
/// Code under test runs either in a simulated process or inside `guarded`. Both are a `Stoppable`,
/// and `under_test` points to the innermost one. A signal handler, `std::terminate` and the
/// watchdog all end in `Stoppable::stop`, which leaves the faulty code for good and records a
/// violation. While `under_test` is null, each of them does what it would do without confree.
///
/// For example, a call divides by zero. The handler of SIGFPE finds the simulator in `under_test`,
/// which reports `exception`, abandons the stack of that process and switches to another.
struct Containment {
    static Containment& get() {
        Containment* known = RunContext::peek().containment;
        return known != nullptr ? *known : RunContext::get().part<Containment>();
    }
    /// Null if this thread has none. A signal handler may call it.
    static Containment* find() { return RunContext::peek().containment; }

    Containment() { RunContext::get().containment = this; }
    ~Containment() { RunContext::get().containment = nullptr; }
    Containment(const Containment&) = delete;
    Containment& operator=(const Containment&) = delete;

    /// Its first use starts a second thread.
    Watchdog& watchdog() {
        return started_watchdog ? *started_watchdog : started_watchdog.emplace(run);
    }

    Stoppable* under_test = nullptr;
    RunInProgress run;
    double hang_timeout = 0;  ///< In seconds, for the current run. Between runs it is 0.
    /// The fault that has ended the innermost `guarded`. It is kept here because a local variable
    /// has no defined value after `siglongjmp`.
    Fault guard_fault;
    PostponedStop postponed;
    LeakTracker leaks;
    OutputSuppression output;
    std::optional<SignalStack> signal_stack;
    std::optional<Watchdog> started_watchdog;
};

/// The scope of one run, within which faults, leaks and output are attributed to it.
class ContainedRun {
public:
    /// `for_report` is whether the run is made for a report, so that its output is wanted.
    ContainedRun(const Case& input, const Execution& execution, double hang_timeout,
                 bool for_report)
        : input_(input) {
        state_.run.input = &input;
        state_.run.execution = &execution;
        state_.hang_timeout = hang_timeout;
        state_.output.begin_run(input.target, for_report);
        state_.leaks.begin_run();
    }
    ~ContainedRun() {
        state_.leaks.end_run();
        state_.output.end_run(input_.target);
        state_.run.input = nullptr;
        state_.hang_timeout = 0;
    }
    ContainedRun(const ContainedRun&) = delete;
    ContainedRun& operator=(const ContainedRun&) = delete;

    /// See `LeakTracker::forgive`.
    [[nodiscard]] std::size_t forgive_leaks() const { return state_.leaks.forgive(); }

private:
    Containment& state_ = Containment::get();
    const Case& input_;
};

}  // namespace confree::check::detail
