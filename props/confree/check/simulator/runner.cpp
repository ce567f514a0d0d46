#include "runner.hpp"

#include <confree/check/cases/conditions.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/cases/subject.hpp>
#include <confree/check/simulator/containment/guarded.hpp>
#include <confree/check/simulator/containment/settings.hpp>

#include <algorithm>
#include <mutex>

#include "divergence.hpp"
#include "endless_run.hpp"
#include "replayer.hpp"
#include "simulator.hpp"

namespace confree::check {
namespace {

/// Never destroys the program, and keeps it within LeakSanitizer's reach.
void abandon(std::unique_ptr<Program> program) {
    static std::mutex mutex;
    static auto* const abandoned = new std::vector<std::unique_ptr<Program>>;
    const std::lock_guard lock(mutex);
    abandoned->push_back(std::move(program));
}

/// Only a narrated run knows the names of variables and the lines of source.
void take_wording(Violations& first, const Execution& narrated) {
    for (Violation& found : first) {
        if (const Violation* same = narrated.violation(found.property)) found = *same;
    }
}

/// The steps up to the failure, and a few more.
Window window_of(const Execution& execution) {
    constexpr std::size_t shown = 400;
    constexpr std::size_t shown_after_failure = 20;
    std::size_t end = execution.steps.size();
    if (const auto* failure = execution.violation(); failure && !failure->steps.empty()) {
        const auto blamed = *std::max_element(failure->steps.begin(), failure->steps.end());
        end = std::min<std::size_t>(end, blamed + shown_after_failure);
    }
    if (execution.lap && execution.lap->end == execution.steps.size()) end = execution.steps.size();
    return {end - std::min(end, shown), shown};
}

Execution run_own_schedule(const Case& input, Window narrated) {
    return input.is_endless() ? detail::run_endless(input, narrated)
                              : Runner(input).run(input.schedule, narrated);
}

}  // namespace

detail::RunSetup::RunSetup(Case given)
    : input(std::move(given)),
      program(input.target->bind(input)),
      simulator(Simulator::of_this_thread()),
      runtime(Runtime::of(*input.target)),
      liveness(liveness_monitor_for(*input.target)),
      bounds(input.target->bounds_of(input)),
      step_bounds(bounds),
      conditions(input.checks),
      may_block(input.target->blocks()),
      most_steps(step_limit(input)),
      hang_timeout(hang_timeout_of(input)),
      stack_bytes(stack_bytes_of(*input.target)) {
    const Subject& subject = subject_of(input);
    calls.reserve(input.programs.size());
    for (const Word& word : input.programs) calls.push_back(subject.calls_of(word));
    for (const auto& property : input.target->properties) {
        if (is_progress_condition(property)) conditions.push_back(property);
    }
}

const Execution& Runner::run(Scheduler& scheduler, Window narrated) {
    using detail::Blame;
    detail::Simulator& simulator = setup_.simulator;
    Program& program = *setup_.program;
    simulator.begin(setup_, scheduler, narrated, execution_);
    const detail::ContainedRun contained(input(), execution_, setup_.hang_timeout,
                                         narrated.count != 0);

    bool destroyed = false;
    if (detail::guarded("The constructor", execution_, [&] { program.start(); })) {
        simulator.run();
        if (execution_.threads > setup_.calls.size()) setup_.calls.resize(execution_.threads);
        program.judge(execution_);
        setup_.liveness.judge(execution_);
        // A real program could not destroy an object with a call still in it.
        const Blame blame = execution_.settled() ? Blame::all : Blame::hangs_only;
        destroyed = !simulator.object_is_broken() &&
                    detail::guarded(
                        "The destructor", execution_, [&] { program.finish(); }, blame);
    }
    if (!execution_.shared && execution_.has_rivals() &&
        detail::subject_of(input()).is_concurrent()) {
        execution_.give_up(
            "No call touched memory that the simulator sees, so no interleaving was tested. Use "
            "check::Memory::Atomic in place of std::atomic and of locks.");
    }
    if (!destroyed || !execution_.settled() || execution_.verdict() != Verdict::ok) {
        execution_.forgiven = contained.forgive_leaks();
    }
    if (simulator.object_is_broken())
        abandon(std::exchange(setup_.program, input().target->bind(input())));
    return execution_;
}

const Execution& Runner::run(const Schedule& schedule, Window narrated) {
    detail::Replayer replayer(schedule);
    return run(replayer, narrated);
}

Execution run(const Case& input) { return run_own_schedule(input, {}); }

Execution replay(const Case& input) { return detail::retell(input, run(input)); }

Execution detail::retell(const Case& input, Execution first) {
    const bool hung = first.violation(builtin::hang) != nullptr;
    const Watchdog::ShortTimeout short_timeout(hung);
    const Window window = window_of(first);
    const Execution second = run_own_schedule(input, window);
    first.first_note = window.first;
    first.notes = second.notes;
    first.missing = second.missing;
    auto parted = first.cancelled || second.cancelled ? std::nullopt : divergence(first, second);
    if (!parted) {
        // An endless run that was cut short has seen only a step bound break.
        if (first.lap.has_value() == second.lap.has_value()) take_wording(first.violations, second);
        return first;
    }

    // The notes of the second run are true of the first only up to there.
    first.missing.clear();
    const std::size_t agreed = parted->steps.empty() ? first.steps.size() : parted->steps.front();
    first.notes.resize(std::min(first.notes.size(), agreed - std::min(agreed, window.first)));
    if (hung || first.violation(builtin::determinism) != nullptr) return first;
    first.violations.insert(first.violations.begin(), std::move(*parted));
    if (const Window early = window_of(first); early.first != window.first) {
        first.first_note = early.first;
        first.notes.clear();
    }
    return first;
}

}  // namespace confree::check
