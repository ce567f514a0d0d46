#include "call_liveness.hpp"

#include <fmt/format.h>
#include <confree/check/cases/properties.hpp>
#include <confree/check/simulator/simulator.hpp>

#include <algorithm>
#include <span>

#include "endless_waits.hpp"
#include "step_bounds.hpp"

namespace confree::check::detail {

void CallLiveness::begin_run(Simulator& simulator) {
    Liveness::begin_run(simulator);
    epochs_without_return_ = steps_looked_at_ = 0;
}

void CallLiveness::ran_alone(std::size_t thread) {
    if (simulator_->setup().may_block) return simulator_->threads().yield(thread);
    Execution& execution = simulator_->execution();
    const auto& steps = execution.steps;
    const auto other = std::find_if(steps.rbegin(), steps.rend(), [&](const Step& step) {
        return step.process != thread || step.returns || step.choice != 0;
    });
    report(execution.violations,
           {builtin::obstruction_freedom,
            fmt::format("The step bound was exceeded: p{} ran alone for {} steps, and its call {} "
                        "has not returned.",
                        thread + 1, other - steps.rbegin(),
                        simulator_->process(thread).call_index + 1),
            {steps.size() - 1}});
    simulator_->threads().finish(thread);
}

// The call may have released what the others wait for.
void CallLiveness::call_returned(std::size_t thread) {
    spins_.note(thread, Change::visible);
    simulator_->threads().resume(~ProcessSet{0});
}

bool CallLiveness::is_stuck() {
    const Execution& execution = simulator_->execution();
    const auto recent = std::span(execution.steps).subspan(steps_looked_at_);
    steps_looked_at_ = execution.steps.size();
    if (std::ranges::any_of(recent, &Step::returns)) epochs_without_return_ = 0;
    if (++epochs_without_return_ < thresholds::turns_before_deadlock) return false;
    // Nothing is promised to those that wait for a process that has crashed or failed.
    if (execution.crashed == 0 && execution.violation(builtin::exception) == nullptr)
        report_deadlock();
    return true;
}

void CallLiveness::report_deadlock() const {
    Execution& execution = simulator_->execution();
    std::string waiting;
    for (ProcessSet rest = simulator_->threads().position().resting; rest != 0; rest &= rest - 1)
        waiting += fmt::format("{}p{}", waiting.empty() ? "" : ", ", lowest(rest) + 1);
    report(
        execution.violations,
        {builtin::deadlock,
         fmt::format(
             "No call can return: those left ({}) have each run alone for {} steps, {} times over.",
             waiting, simulator_->setup().step_bounds.alone, thresholds::turns_before_deadlock),
         {execution.calls.back().first}});
}

void CallLiveness::judge(Execution& execution) {
    const RunSetup& setup = simulator_->setup();
    check_step_bounds(
        {setup.input, setup.bounds, setup.conditions, execution, observer_of(execution)},
        execution.violations);
}

void CallLiveness::judge_endless(Execution& execution, std::uint64_t half) {
    const RunSetup& setup = simulator_->setup();
    check_endless_waits(
        {setup.input, setup.bounds, setup.conditions, execution, observer_of(execution)}, half,
        execution);
}

}  // namespace confree::check::detail
