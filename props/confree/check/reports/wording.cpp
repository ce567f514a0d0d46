#include "wording.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/cases/target.hpp>
#include <confree/paper/traces/word_order.hpp>

#include <algorithm>

namespace confree::check::detail {

std::string show_trace(const Case& input, const Word& word) {
    return input.alphabet->show(least_word(*input.alphabet, word));
}

std::string call_label(const Case& input, const CallRecord& call) {
    if (input.target->is_program()) return call.process == 0 ? "main" : "thread";
    const Word& program = input.programs[call.process];
    if (input.target->input == Target::Input::calls)
        return input.alphabet->name(program[call.index]);
    return "propose " + show_trace(input, program);
}

std::string call_result(const Case& input, const Execution& execution, const CallRecord& call) {
    if (call.process >= execution.outputs.size()) return call.result == "null" ? "" : call.result;
    const auto& output = execution.outputs[call.process];
    return output ? (output->committed ? "commit " : "adopt ") + show_trace(input, output->value)
                  : "";
}

std::size_t end_of_window(const Execution& execution) {
    constexpr std::size_t shown = 400;
    constexpr std::size_t shown_of_a_stall = 20;
    std::size_t end = std::min(execution.first_note + std::max(execution.notes.size(), shown),
                               execution.steps.size());
    // From the last step to blame on, the processes only repeat themselves.
    if (const Violation* first = execution.violation();
        first != nullptr && !first->steps.empty() &&
        (first->property == "livelock" || first->property == "deadlock")) {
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

std::vector<std::string> results(const Case& input, const Execution& execution) {
    if (input.target->input == Target::Input::traces) {
        const auto& bounds = execution.bounds;
        if (!bounds) return {};
        return {"GLB: " + show_trace(input, bounds->glb),
                "LUB: " + (bounds->lub ? show_trace(input, *bounds->lub)
                                       : "none; the traces are incompatible")};
    }
    if (input.target->is_program()) {
        constexpr std::size_t most = 400;
        const std::string& text = execution.printed;
        if (text.empty()) return {};
        return {"Printed: " +
                printable(text.substr(0, std::min(text.find_last_not_of('\n') + 1, most))) +
                (text.size() > most ? "…" : "")};
    }
    constexpr std::size_t shown = 12;
    std::vector<std::string> lines(input.programs.size());
    for (const CallRecord& call : execution.calls) {
        std::string& line = lines[call.process];
        if (call.index == shown) line += ", …";
        if (call.index >= shown && !call.pending()) continue;
        const auto result = call_result(input, execution, call);
        line += (line.empty() ? "" : ", ") + call_label(input, call);
        line += call.pending() ? " (pending)" : result.empty() ? "" : " → " + result;
    }
    for (std::size_t p = 0; p < lines.size(); ++p) {
        lines[p] = fmt::format("p{}: {}{}", p + 1, lines[p].empty() ? "no calls" : lines[p],
                               has(execution.crashed, p) ? "; crashed" : "");
    }
    return lines;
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
    if (lines.empty()) lines.emplace_back("All properties hold.");
    return lines;
}

}  // namespace confree::check::detail
