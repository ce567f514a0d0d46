// What reports say of a broken step bound.
#include "laps.hpp"

#include <fmt/format.h>
#include <confree/check/cases/conditions.hpp>
#include <confree/check/cases/endless.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/reports/report.hpp>
#include <confree/check/search/shrinking/endless_shrinker.hpp>
#include <confree/check/simulator/runner.hpp>

#include <algorithm>
#include <bit>
#include <span>

namespace confree::check::detail {

bool is_step_bound(const std::string& property) {
    return property == builtin::obstruction_freedom || is_progress_condition(property);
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
                Case shrunk = shrink_endless(*endless, found.property, Processes::kept).smallest;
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
