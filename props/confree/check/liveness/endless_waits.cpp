#include "endless_waits.hpp"

#include <fmt/format.h>
#include <confree/check/cases/properties.hpp>

#include <algorithm>
#include <bit>
#include <span>

namespace confree::check::detail {
namespace {

/// Among processes that run alone, obstruction-freedom asks what wait-freedom does.
constexpr Condition obstruction_freedom{builtin::obstruction_freedom, Counted::none, true,
                                        ", although it ran alone"};

struct Wait {
    const Condition* condition;
    std::size_t victim;
};

Violation endless_violation(const Wait& wait, const Execution& execution, const Lap& lap) {
    std::vector<std::uint64_t> steps;
    for (std::uint64_t at = lap.first; at < lap.end; ++at) {
        if (execution.steps[at].process == wait.victim && is_step(execution.steps[at]))
            steps.push_back(at);
    }
    const auto call = std::ranges::find(execution.calls.rbegin(), execution.calls.rend(),
                                        wait.victim, &CallRecord::process);
    const Condition& condition = *wait.condition;
    return {
        std::string(condition.name),
        fmt::format("{}. In each of {} laps, p{} took {} step{} and {}{}.",
                    condition.everyone ? fmt::format("p{} starves for ever", wait.victim + 1)
                                       : "This is a livelock",
                    lap.count, wait.victim + 1, steps.size(), steps.size() == 1 ? "" : "s",
                    condition.everyone ? fmt::format("its call {} did not return", call->index + 1)
                                       : "no call returned",
                    condition.premise),
        {steps.back()}};
}

}  // namespace

void check_endless_waits(const BoundedRun& run, std::uint64_t half, Execution& execution) {
    // A process of the lap takes steps to the very end.
    const std::uint64_t recent = execution.lap ? execution.lap->end - execution.lap->first
                                               : (execution.steps.size() - half) / 2;
    ProcessSet moving = 0;
    for (const Step& step : std::span(execution.steps).last(recent))
        moving |= is_step(step) ? only(step.process) : 0;

    std::vector<Wait> waits;
    std::uint64_t latest = 0;
    const auto look_for_victim = [&](const Condition& condition) {
        const std::vector<std::uint64_t> since = waiting_since(run, condition);
        for (std::size_t p = 0; p < since.size(); ++p) {
            if (!has(moving, p) || since[p] > half) continue;
            latest = std::max(latest, since[p]);
            return waits.push_back({&condition, p});
        }
    };
    if (std::has_single_bit(moving) && !run.input.target->blocks())
        look_for_victim(obstruction_freedom);
    for (const Condition& condition : conditions) {
        if (condition.among(run.conditions)) look_for_victim(condition);
    }
    if (waits.empty()) return;
    if (!execution.lap) {
        if (execution.violations.empty())
            execution.give_up(
                "A call has not returned, but the laps do not go alike, so it still may.");
        return;
    }

    Lap& lap = *execution.lap;
    while (lap.first < latest) lap = {lap.end, 2 * lap.end - lap.first, lap.count - 1};
    for (const Wait& wait : waits) {
        lap.breaks.emplace_back(wait.condition->name);
        std::erase_if(execution.violations, [&](const Violation& found) {
            return found.property == wait.condition->name;
        });
        execution.violations.push_back(endless_violation(wait, execution, lap));
    }
}

}  // namespace confree::check::detail
