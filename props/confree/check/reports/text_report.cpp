#include "report.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/cases/observer.hpp>
#include <confree/check/cases/subject.hpp>

#include <algorithm>
#include <span>

#include "wording.hpp"

namespace confree::check {
namespace {

constexpr std::string_view bold = "1";
constexpr std::string_view red = "1;31";
constexpr std::string_view green = "32";

std::string painted(const std::string& text, std::string_view style, bool colour) {
    return colour && !style.empty() ? fmt::format("\x1b[{}m{}\x1b[0m", style, text) : text;
}

std::size_t width(std::string_view text) {
    return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; });
}

struct Row {
    std::string number;
    std::size_t process;
    std::string text;
    std::string_view style;
    bool blamed = false;
    std::size_t step = 0;  ///< That it belongs to.
};

std::vector<Row> rows(const Case& input, const Execution& execution, std::size_t first,
                      std::size_t end) {
    std::vector<std::vector<Row>> before(end - first);
    std::vector<std::vector<Row>> after(end - first);
    const auto within = [&](std::uint64_t step) { return step >= first && step < end; };
    const detail::Subject& subject = detail::subject_of(input);
    const auto remark = [&](std::uint64_t step, const std::string& text) {
        if (within(step))
            after[step - first].push_back({"", execution.steps[step].process, "  " + text});
    };
    for (const auto& [step, tag, value] : execution.annotations)
        remark(step, fmt::format("{} = {}", printable(tag), value));
    for (const auto& [step, text] : observer_of(execution).remarks(execution)) remark(step, text);
    for (const CallRecord& call : execution.calls) {
        if (within(call.first)) {
            before[call.first - first].push_back(
                {"", call.process, subject.call_label(input, call), bold});
        }
        if (!within(call.last)) continue;
        const auto result = subject.call_result(input, execution, call);
        after[call.last - first].push_back({"", call.process,
                                            result.empty() ? "returns" : "returns " + result, bold,
                                            detail::is_blamed(execution, call.last)});
    }
    std::vector<Row> all;
    for (std::size_t step = first; step < end; ++step) {
        const std::size_t earlier = all.size();
        all.insert(all.end(), before[step - first].begin(), before[step - first].end());
        all.push_back({std::to_string(step + 1), execution.steps[step].process,
                       "  " + detail::step_note(execution, step), "",
                       detail::is_blamed(execution, step)});
        all.insert(all.end(), after[step - first].begin(), after[step - first].end());
        for (Row& row : std::span(all).subspan(earlier)) row.step = step;
    }
    return all;
}

// Only one process has text in a row, so a long text may run on into the columns to its right.
std::string table(const Case& input, const Execution& execution, bool colour) {
    const std::size_t total = execution.steps.size();
    const std::size_t first = std::min(execution.first_note, total);
    const std::size_t end = detail::end_of_window(execution);
    const auto body = rows(input, execution, first, end);
    const std::size_t n = std::max(input.programs.size(), execution.threads);
    std::size_t column = 0;
    for (const Row& row : body) column = std::max(column, width(row.text) + 1);
    column = std::min(column, std::max<std::size_t>(90 / n, 6));
    const std::size_t margin = std::max<std::size_t>(std::to_string(end).size(), 4) + 1;

    std::string out = fmt::format(" {:>{}}", "step", margin);
    for (std::size_t p = 0; p < n; ++p)
        out += fmt::format(" | {:<{}}", fmt::format("p{}", p + 1), p + 1 < n ? column - 1 : 0);
    out = painted(out, bold, colour) + "\n";
    if (first > 0) out += fmt::format("  … {} earlier steps\n", first);
    const auto rule = [&](const std::string& words) {
        return painted(fmt::format(" {:-<{}} {}", "", margin, words), bold, colour) + "\n";
    };
    const std::optional<Lap>& lap = execution.lap;
    for (const Row& row : body) {
        if (lap && row.step == lap->first && (&row == body.data() || (&row - 1)->step != row.step))
            out += rule("the lap begins");
        out += fmt::format("{}{:>{}} ", row.blamed ? '>' : ' ', row.number, margin);
        for (std::size_t p = 0; p < row.process; ++p) out += fmt::format("| {:<{}}", "", column);
        out += "| " + painted(row.text, row.blamed ? red : row.style, colour) + "\n";
    }
    if (lap && lap->end == end)
        out += rule(fmt::format("and again from step {}, for ever", lap->first + 1));
    if (end < total) out += fmt::format("  … {} later steps\n", total - end);
    return out + "\n";
}

}  // namespace

std::string text_report(const Case& input, const Execution& execution, bool colour) {
    std::string out = execution.steps.empty() ? "" : table(input, execution, colour);
    for (const auto& line : detail::subject_of(input).results(input, execution)) out += line + "\n";
    for (const auto& edge : detail::shown_edges(execution)) out += edge.explanation + "\n";
    for (const auto& line : detail::verdict_lines(execution)) {
        out += painted(line, execution.verdict() == Verdict::ok ? green : red, colour) + "\n";
    }
    return out;
}

std::string failure_file(const Case& failing, const Violation& violation) {
    constexpr std::size_t line_width = 96;
    const std::string sentence =
        fmt::format("Violates {}: {}", violation.property, violation.witness);
    std::string comment;
    for (std::string_view rest = sentence; !rest.empty();) {
        const std::size_t cut =
            rest.size() <= line_width ? rest.size() : rest.rfind(' ', line_width);
        comment += fmt::format("# {}\n", rest.substr(0, cut));
        rest.remove_prefix(cut < rest.size() ? cut + 1 : rest.size());
    }
    return comment + to_text(failing);
}

}  // namespace confree::check
