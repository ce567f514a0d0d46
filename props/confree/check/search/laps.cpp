#include "laps.hpp"

#include <fmt/format.h>
#include <confree/check/base/random.hpp>
#include <confree/check/cases/conditions.hpp>
#include <confree/check/cases/endless.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/cases/subject.hpp>
#include <confree/check/reports/report.hpp>
#include <confree/check/search/shrinking/endless_shrinker.hpp>
#include <confree/check/simulator/containment/watchdog.hpp>
#include <confree/check/simulator/endless_run.hpp>
#include <confree/check/simulator/runner.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <unordered_map>

namespace confree::check::detail {
namespace {

/// In simulated steps. It is a second or two.
constexpr std::uint64_t effort_to_find_a_lap = 2'000'000;
constexpr std::size_t laps_to_try = 12;
constexpr std::size_t most_confirmations = 8;
/// A lap is sought between a step and so many earlier ones that leave the processes in the same
/// places.
constexpr std::size_t earlier_visits = 24;
/// Only so many steps at each end of the victim's call are looked at.
constexpr std::size_t steps_at_each_end = 4000;

struct Stretch {
    bool came_twice;  ///< The next steps were the same again.
    std::size_t length;
    std::size_t first;
};

std::uint64_t kind_of(const Step& step) {
    return mix(step.process, 4 * static_cast<unsigned>(step.access.action) +
                                 (step.invokes ? 2 : 0) + (step.returns ? 1 : 0));
}

/// The stretches of the victim's call that end with a step of the victim, and leave each process
/// after the same kind of step as before them. The likeliest laps come first.
std::vector<Stretch> stretches(const Execution& execution, std::size_t blamed) {
    const std::vector<Step>& steps = execution.steps;
    const std::size_t victim = steps[blamed].process;
    std::size_t begin = blamed;
    while (begin > 0 && (steps[begin].process != victim || !steps[begin].invokes)) --begin;

    std::vector<Stretch> found;
    std::unordered_map<std::uint64_t, std::vector<std::size_t>> visits;
    std::array<std::uint64_t, limits::processes> last{};
    std::uint64_t places = 0;
    for (std::size_t now = 0; now <= blamed; ++now) {
        const std::uint64_t kind = kind_of(steps[now]);
        places += kind - std::exchange(last[steps[now].process], kind);
        if (now < begin || steps[now].process != victim) continue;
        if (now - begin > steps_at_each_end && blamed - now > steps_at_each_end) continue;
        std::vector<std::size_t>& before = visits[places];
        for (const std::size_t first :
             std::span(before).last(std::min(before.size(), earlier_visits))) {
            const std::span lap = std::span(steps).subspan(first, now + 1 - first);
            if (lap.size() > steps_at_each_end) continue;
            const std::span next = std::span(steps).subspan(now + 1).first(
                std::min(lap.size(), steps.size() - now - 1));
            found.push_back(
                {std::ranges::equal(lap, next, {}, kind_of, kind_of), lap.size(), first});
        }
        before.push_back(now + 1);
    }
    std::ranges::sort(
        found, {}, [](const Stretch& s) { return std::tuple(!s.came_twice, s.length, s.first); });
    return found;
}

/// A failed lap is tried again from its second, fourth, eighth… occurrence, since the run may not
/// have settled before.
class Repetitions {
public:
    bool is_due(std::span<const Step> lap) {
        std::uint64_t shape = 0;
        for (const Step& step : lap) shape = mix(shape, kind_of(step));
        return std::has_single_bit(++seen_[shape]);
    }

private:
    std::unordered_map<std::uint64_t, std::size_t> seen_;
};

}  // namespace

bool is_step_bound(const std::string& property) {
    return property == builtin::obstruction_freedom || is_progress_condition(property);
}

std::optional<Case> find_lap(const Case& input, const Execution& execution,
                             const std::string& property) {
    const Violation* broken = execution.violation(property);
    if (broken == nullptr || broken->steps.empty() ||
        broken->steps.back() >= execution.steps.size() || !is_step_bound(property))
        return std::nullopt;
    std::uint64_t effort = 0;
    std::size_t confirmations = 0;
    Repetitions repetitions;
    for (const auto& [came_twice, length, first] : stretches(execution, broken->steps.back())) {
        if (effort > effort_to_find_a_lap || confirmations == most_confirmations ||
            Watchdog::of_this_thread().overdue())
            break;
        effort += length / 16;
        if (!repetitions.is_due(std::span(execution.steps).subspan(first, length))) continue;
        effort += first + laps_to_try * length;
        Case endless = with_lap(input, execution, first, first + length);
        if (!is_valid_endless(endless) || !try_laps(endless, laps_to_try).breaks_for_ever(property))
            continue;
        ++confirmations;
        if (run(endless).breaks_for_ever(property)) return endless;
    }
    return std::nullopt;
}

void say_no_lap_was_found(const Case& input, Violation& violation) {
    constexpr std::uint32_t further_steps = 200'000;
    if (!is_step_bound(violation.property)) return;
    if (violation.property == builtin::obstruction_freedom && !violation.steps.empty()) {
        Execution first = run(input);
        const std::size_t blamed = violation.steps.back();
        if (blamed >= first.steps.size()) return;
        first.keep_first_steps(blamed + 1);
        Case longer = without_step_bounds(finite_part(input, first));
        longer.schedule = first.schedule();
        extend(longer.schedule, {first.steps[blamed].process}, further_steps);
        for (std::size_t p = 0; p < input.programs.size(); ++p)
            extend(longer.schedule, {static_cast<std::uint8_t>(p), Move::Kind::crash});
        const Execution second = run(longer);
        const auto later =
            std::span(second.steps).subspan(std::min(blamed + 1, second.steps.size()));
        const auto returned = std::ranges::find_if(later, &Step::returns);
        violation.witness += returned != later.end()
                                 ? fmt::format(" Left to go on, it returns after {} more.",
                                               returned - later.begin() + 1)
                                 : fmt::format(" Left to go on, it does not return in {} more.",
                                               later.size() - std::popcount(second.crashed));
    }
    violation.witness += " No lap was found that repeats for ever.";
}

std::string EndlessRun::report(bool colour) const {
    return fmt::format("\nThe endless run, shrunk, is:\n\n{}\n{}", to_text(input),
                       text_report(input, execution, colour));
}

std::optional<EndlessRun> explain_broken_bounds(const Case& input, Execution& execution) {
    std::optional<EndlessRun> first;
    for (Violation& found : execution.violations) {
        if (!is_step_bound(found.property) || execution.breaks_for_ever(found.property)) continue;
        bool repeats = first && first->execution.breaks_for_ever(found.property);
        if (const auto endless =
                repeats ? std::nullopt : find_lap(input, execution, found.property)) {
            repeats = true;
            if (!first) {
                Case shrunk = shrink_endless(*endless, found.property, Processes::kept);
                first = {shrunk, replay(shrunk)};
            }
        }
        if (repeats) {
            found.witness += " A part of this run can be repeated for ever.";
        } else {
            say_no_lap_was_found(input, found);
        }
    }
    return first;
}

}  // namespace confree::check::detail
