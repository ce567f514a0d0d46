#include "judge.hpp"

#include <confree/check/cases/properties.hpp>
#include <confree/check/search/sampling/starvation_schedule.hpp>
#include <confree/check/simulator/divergence.hpp>

namespace confree::check::detail {

FailedRun::FailedRun(Case failing, Execution seen, Violation found)
    : input(std::move(failing)), execution(std::move(seen)), violation(std::move(found)) {
    input.schedule = execution.schedule();
    if (execution.violation(violation.property) == nullptr)
        execution.violations.insert(execution.violations.begin(), violation);
}

const Violation* RunJudge::failure_in(const Case& input, const Execution& execution) const {
    const Violation* first = nullptr;
    for (const Violation& found : execution.violations) {
        if ((first == nullptr || found.property == builtin::hang) && wanted_(input, found))
            first = &found;
    }
    return first;
}

std::optional<FailedRun> RunJudge::run_again(Runner& runner, const Execution& last) const {
    const Case& input = runner.input();
    const auto first = Execution(last);  // The next run overwrites it.
    const Execution& second = runner.run(first.schedule());
    const Violation* found = failure_in(input, first);
    if (auto parted = second.cancelled ? std::nullopt : divergence(first, second)) {
        const bool only_second_failed = found == nullptr && failure_in(input, second) != nullptr;
        return FailedRun(input, only_second_failed ? second : first, std::move(*parted));
    }
    if (found == nullptr) return std::nullopt;
    return FailedRun(input, first, *found);
}

void RunJudge::try_to_starve(const Case& input, const Execution& execution, Random& random,
                             const OnRun& on_run) {
    auto schedule = StarvationSchedule::plan(input, execution, random);
    if (!schedule) return;
    Runner runner(schedule->input());
    begin_case(runner.input());
    on_run(runner, runner.run(*schedule));
}

}  // namespace confree::check::detail
