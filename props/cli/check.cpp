// check: linearizability of recorded histories.
#include <fmt/format.h>
#include <confree/check/histories/history_file.hpp>
#include <nlohmann/json.hpp>

#include "commands.hpp"
#include "output.hpp"

namespace confree::cli::detail {
namespace {

using check::Verdict;

constexpr double default_seconds = 60;

std::string advice(const check::CheckBudget& budget) {
    return fmt::format(
        "The search may take {} s and {} MiB. Raise --time, or check the start of "
        "the history alone.\n",
        budget.seconds, budget.bytes >> 20);
}

Json fields_of(const check::CheckedHistory& history) {
    Json fields{{"calls", history.calls()}};
    if (const auto stuck = history.stuck_line()) {
        fields["stuck"] = *stuck;
        fields["prefix"] = history.order_lines();
    }
    return fields;
}

void check_file(const std::string& file, const Arguments& arguments, Output& output) {
    if (std::error_code absent; std::filesystem::equivalent(file, arguments.html, absent)) {
        throw check::InputError("--html would overwrite this history");
    }
    const check::CheckBudget budget{arguments.seconds.value_or(default_seconds)};
    const auto history = check::CheckedHistory::of_file(file, arguments.model, budget);
    const auto verdict = history.verdict();
    output.text(fmt::format("{}: {}\n{}", check::printable(file), history.summary(),
                            verdict == Verdict::unknown ? advice(budget) : history.witness()));
    if (!arguments.html.empty()) {
        auto timeline = history.timeline(file);
        const auto command = output.command("check --model " + arguments.model, file);
        timeline.texts.push_back({"Reproduce", command});
        check::write_text(arguments.html, render_html(timeline));
    }
    if (output.json()) {
        std::vector<std::string> violated;
        if (verdict == Verdict::violation) violated.emplace_back("linearizability");
        output.json_line(file, verdict, violated, fields_of(history));
    }
    output.note(verdict);
}

}  // namespace

void check_histories(const Arguments& arguments, Output& output) {
    const auto files = output.files(arguments.paths);
    if (!arguments.html.empty() && files.size() > 1) {
        throw check::InputError("--html takes one history at a time");
    }
    for (const auto& file : files)
        output.guarded(file, [&] { check_file(file, arguments, output); });
}

}  // namespace confree::cli::detail
