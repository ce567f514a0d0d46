#include <confree/check/progress.hpp>
#include <confree/check/runner.hpp>

#include <algorithm>

#include "replayer.hpp"
#include "simulator.hpp"

namespace confree::check {

Runner::Runner(Case input)
    : case_(std::move(input)), program_(case_.target->bind(case_)), promises_(case_.checks) {
    const Target& target = *case_.target;
    if (target.input == Target::Input::traces) return;
    if (target.bounds) bounds_ = target.bounds(case_.programs.size(), case_.steps);
    for (const Word& program : case_.programs) {
        calls_.push_back(target.input == Target::Input::calls ? program.size() : 1);
    }
    for (const auto& property : target.properties) {
        if (is_progress_condition(property)) promises_.push_back(property);
    }
}

const Execution& Runner::run(Scheduler& scheduler, Window narrated) {
    detail::Simulator::of_this_thread().run(
        {case_, *program_, scheduler, calls_, bounds_, narrated}, execution_);
    program_->judge(execution_);
    check_progress(case_, bounds_, promises_, execution_, execution_.violations);
    return execution_;
}

const Execution& Runner::run(const Schedule& schedule, Window narrated) {
    detail::Replayer replayer(schedule);
    return run(replayer, narrated);
}

Execution run(const Case& input) { return Runner(input).run(input.schedule); }

Execution replay(const Case& input) {
    constexpr std::size_t shown = 400;
    constexpr std::size_t shown_after_failure = 20;
    Runner runner(input);
    Execution first = runner.run(input.schedule);
    std::size_t end = first.steps.size();
    if (const auto* failure = first.violation(); failure && !failure->steps.empty()) {
        const auto blamed = *std::max_element(failure->steps.begin(), failure->steps.end());
        end = std::min<std::size_t>(end, blamed + shown_after_failure);
    }
    const Execution& second = runner.run(input.schedule, {end - std::min(end, shown), shown});
    if (auto parted = divergence(first, second)) {
        first.violations.insert(first.violations.begin(), std::move(*parted));
        first.notes = second.notes;
        first.first_note = second.first_note;
        const auto agreed = first.violations.front().steps.front();
        first.notes.resize(
            std::min(first.notes.size(), agreed - std::min(agreed, first.first_note)));
        return first;
    }
    first = {};
    return second;
}

}  // namespace confree::check
