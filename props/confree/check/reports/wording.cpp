#include "wording.hpp"

#include <fmt/format.h>
#include <confree/check/cases/properties.hpp>

#include <algorithm>

namespace confree::check::detail {

std::size_t end_of_window(const Execution& execution) {
    constexpr std::size_t shown = 400;
    constexpr std::size_t shown_of_a_stall = 20;
    std::size_t end = std::min(execution.first_note + std::max(execution.notes.size(), shown),
                               execution.steps.size());
    // From the last step to blame on, the processes only repeat themselves.
    if (const Violation* first = execution.violation();
        first != nullptr && !first->steps.empty() &&
        has_trait(first->property, Property::repeats)) {
        end = std::min<std::size_t>(end, std::ranges::max(first->steps) + shown_of_a_stall);
    }
    return std::max(end, std::min(execution.first_note, execution.steps.size()));
}

std::string step_note(const Execution& execution, std::size_t step) {
    const Action action = execution.steps[step].access.action;
    if (action == Action::crash) return "crashes";
    if (action == Action::handoff) {
        const Step& handoff = execution.steps[step];
        return fmt::format(
            "hand-off: comes after the calls that p{} has finished{}", handoff.sender + 1,
            handoff.choice == 0 ? "" : fmt::format(", but for the last {}", handoff.choice));
    }
    const std::size_t at = step - execution.first_note;
    const bool told = at < execution.notes.size() && !execution.notes[at].empty();
    if (told) return execution.notes[at];
    if (execution.threads != 0) return "a step";
    return action == Action::local ? "no shared access" : describe_step(execution.steps[step]);
}

bool is_blamed(const Execution& execution, std::uint64_t step) {
    return std::any_of(
        execution.violations.begin(), execution.violations.end(), [&](const auto& found) {
            return std::find(found.steps.begin(), found.steps.end(), step) != found.steps.end();
        });
}

std::span<const MissingEdge> shown_edges(const Execution& execution) {
    constexpr std::size_t most = 8;
    return std::span(execution.missing).last(std::min(execution.missing.size(), most));
}

std::vector<std::string> verdict_lines(const Execution& execution) {
    std::vector<std::string> lines;
    for (const Violation& found : execution.violations) {
        lines.push_back(fmt::format("Violated {}: {}", found.property, found.witness));
    }
    if (execution.exhausted) {
        lines.push_back(execution.doubt.empty() ? "A check used up its budget before its verdict."
                                                : execution.doubt);
    }
    if (lines.empty()) {
        lines.push_back(execution.lap
                            ? fmt::format("All properties hold, in {} laps that went alike.",
                                          execution.lap->count)
                            : "All properties hold.");
    }
    return lines;
}

}  // namespace confree::check::detail
