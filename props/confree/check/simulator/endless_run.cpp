#include "endless_run.hpp"

#include <fmt/format.h>
#include <confree/check/base/random.hpp>
#include <confree/check/cases/endless.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/cases/subject.hpp>

#include <algorithm>

#include "liveness_monitor.hpp"
#include "replayer.hpp"
#include "runner.hpp"

namespace confree::check::detail {
namespace {

/// A run has at least the fewest laps, and the usual number unless they exceed the usual steps.
constexpr std::size_t fewest_laps = 16;
constexpr std::size_t usual_laps = 1024;
constexpr std::size_t usual_steps = 100'000;
/// Each process of the lap gets its step bound so many times. One that seems to starve also gets
/// the steps of the stem so many times.
constexpr std::size_t times_the_bound = 4;
/// If only calls repeat, the lowest process that has some runs alone. A lap is then one of its
/// calls, or so many steps.
constexpr std::size_t longest_default_lap = 240;

/// Follows the stem and so many laps, and then crashes every process.
class LapReplayer final : public Scheduler {
public:
    LapReplayer(const Case& input, std::size_t laps)
        : lap_(input.lap), laps_(laps), part_(input.schedule) {}

    Move choose(const Position& position) override {
        const std::vector<Step>& steps = *position.steps;
        while (starts.size() <= laps_) {
            if (const auto move = part_.scheduled(position)) return *move;
            if (lap_.empty() && !starts.empty()) {
                const std::size_t made = steps.size() - starts.back();
                if (made == 0 || (made < longest_default_lap && !steps.back().returns))
                    return position.default_move();
            }
            starts.push_back(steps.size());
            part_ = Replayer(lap_);
        }
        return position.movable() != 0 ? Move{lowest(position.movable()), Move::Kind::crash}
                                       : position.default_move();
    }

    /// The index of the first step of each lap, and of the step after the last one.
    std::vector<std::size_t> starts;

private:
    const Schedule& lap_;
    std::size_t laps_;
    Replayer part_;
};

std::size_t lap_length(const Case& input) {
    return input.lap.empty() ? longest_default_lap : moves_in(input.lap);
}

/// Per process.
std::vector<std::size_t> steps_in(const Schedule& schedule, std::size_t processes) {
    std::vector<std::size_t> steps(processes);
    for (const auto& [move, count] : schedule)
        steps[move.process] += move.kind == Move::Kind::step ? count : 0;
    return steps;
}

/// The finite case whose processes have calls enough for so many laps.
Case with_calls_for(const Case& input, std::size_t laps) {
    Case finite = unrolled(input, 0);
    const std::size_t n = input.programs.size();
    const auto in_stem = steps_in(input.schedule, n);
    const auto in_lap = steps_in(input.lap, n);
    for (std::size_t p = 0; p < n; ++p) {
        const std::size_t calls = in_stem[p] + laps * (input.lap.empty() ? 1 : in_lap[p]) + 1;
        for (Word& word = finite.programs[p]; !input.group_of(p).empty() && word.size() < calls;)
            word.push_back(input.call(p, word.size()));
    }
    return finite;
}

/// Whether the second half of the run says something of all later laps. It does not if some process
/// still makes calls that come only once, or has yet to go through its group.
bool has_settled(const Case& input, const Execution& execution, std::size_t half) {
    std::vector<std::size_t> made(input.programs.size());
    for (const CallRecord& call : execution.calls) {
        if (call.first < half) continue;
        if (call.index < subject_of(input).calls_of(input.programs[call.process])) return false;
        ++made[call.process];
    }
    for (std::size_t p = 0; p < made.size(); ++p) {
        if (made[p] != 0 && made[p] < 2 * input.group_of(p).size()) return false;
    }
    return true;
}

/// The fewest laps after which the second half of the run repeats itself, from their first
/// occurrence. Two laps are alike if the same processes make the same kinds of access, and the same
/// calls.
std::optional<Lap> find_period(const Case& input, const Execution& execution,
                               const std::vector<std::size_t>& starts) {
    const std::size_t laps = starts.size() - 1;
    std::vector<std::uint64_t> shapes(laps);
    auto call = std::ranges::lower_bound(execution.calls, starts.front(), {}, &CallRecord::first);
    for (std::size_t lap = 0; lap < laps; ++lap) {
        for (std::size_t at = starts[lap]; at < starts[lap + 1]; ++at) {
            const Step& step = execution.steps[at];
            shapes[lap] =
                mix(mix(shapes[lap], step.process),
                    2 * static_cast<unsigned>(step.access.action) + (step.returns ? 1 : 0));
            if (!step.invokes) continue;
            const bool repeats =
                call->index >= subject_of(input).calls_of(input.programs[call->process]);
            shapes[lap] =
                mix(shapes[lap], repeats ? input.call(call->process, call->index) : never);
            ++call;
        }
    }
    for (std::size_t period = 1; period <= laps / 4; ++period) {
        std::size_t first = laps - period;
        while (first > 0 && shapes[first - 1] == shapes[first - 1 + period]) --first;
        if (first <= laps / 2)
            return Lap{starts[first], starts[first + period], (laps - first) / period};
    }
    return std::nullopt;
}

struct LapsRun {
    Execution execution;
    bool has_settled = true;
};

/// `bounded` is the case, or a copy without step bounds.
LapsRun run_laps(const Case& bounded, std::size_t laps, Window narrated) {
    Runner runner(with_calls_for(bounded, laps));
    LapReplayer replayer(bounded, laps);
    Execution execution = runner.run(replayer, narrated);
    const std::vector<std::size_t>& starts = replayer.starts;
    if (starts.size() <= laps) return {std::move(execution)};
    execution.keep_first_steps(starts.back());
    if (starts[laps / 2] == starts.back())
        return {std::move(execution)};  // The lap has nobody left to move.
    if (!has_settled(bounded, execution, starts[laps / 2])) return {std::move(execution), false};

    execution.lap = find_period(bounded, execution, starts);
    runner.setup().liveness.judge_endless(execution, starts[laps / 2]);
    const auto fails_in_the_lap = [&](const Violation& found) {
        return execution.breaks_for_ever(found.property);
    };
    if (execution.lap && std::ranges::all_of(execution.violations, fails_in_the_lap))
        execution.keep_first_steps(execution.lap->end);
    return {std::move(execution)};
}

/// So many that each process which steps in the lap can use up its bound, and `more_steps`, several
/// times.
std::size_t laps_to_judge(const Case& input, std::size_t more_steps) {
    const StepBounds bounds = step_bounds(input);
    std::size_t fewest_steps = lap_length(input);
    for (const std::size_t steps : steps_in(input.lap, input.programs.size())) {
        if (steps != 0) fewest_steps = std::min(fewest_steps, steps);
    }
    const std::uint64_t allowed = std::max(bounds.alone, bounds.among_others()) + more_steps;
    return std::max({fewest_laps, std::min(usual_laps, usual_steps / lap_length(input)),
                     times_the_bound * allowed / fewest_steps + 1});
}

/// Has no verdict if the laps that are `needed` do not fit in a run.
Execution judge_laps(const Case& input, std::size_t needed, Window narrated) {
    const std::size_t used = moves_in(input.schedule) + 2 * limits::processes;
    const std::size_t most_laps =
        (step_limit(input) - std::min(used, step_limit(input))) / lap_length(input);
    std::size_t laps = std::min(needed, most_laps);
    LapsRun run = run_laps(input, laps, narrated);
    while (!run.has_settled && laps < most_laps && !run.execution.cancelled)
        run = run_laps(input, laps = std::min(4 * laps, most_laps), narrated);
    // A call that broke this bound was stopped. Only a run in which it goes on can show the lap.
    if (run.execution.violation(builtin::obstruction_freedom) != nullptr) {
        Execution longer = run_laps(without_step_bounds(input), laps, narrated).execution;
        if (longer.breaks_for_ever(builtin::obstruction_freedom)) return longer;
    }
    Execution& execution = run.execution;
    if (needed <= most_laps && run.has_settled) return std::move(execution);
    // A call that has not returned may still be within its bound.
    std::erase_if(execution.violations, [&](const Violation& found) {
        return execution.breaks_for_ever(found.property);
    });
    execution.lap.reset();
    execution.give_up(fmt::format(
        "The laps that it takes to judge this case exceed the limit of {} steps in a run.",
        step_limit(input)));
    return std::move(execution);
}

}  // namespace

Execution run_endless(const Case& input, Window narrated) {
    const std::size_t usual = laps_to_judge(input, 0);
    Execution execution = judge_laps(input, usual, narrated);
    // A process that has slept through the stem may have to repeat all that the others did in it.
    // Until it has caught up, its laps go alike and its call does not return.
    const std::size_t to_catch_up = laps_to_judge(input, moves_in(input.schedule));
    if (to_catch_up > usual && execution.lap && !execution.lap->breaks.empty())
        return judge_laps(input, to_catch_up, narrated);
    return execution;
}

Execution try_laps(const Case& input, std::size_t laps) {
    return run_laps(without_step_bounds(input), laps, {}).execution;
}

}  // namespace confree::check::detail
