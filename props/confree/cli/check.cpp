// The command `check`: linearizability of recorded histories.
#include <fmt/format.h>
#include <confree/check/base/choices.hpp>
#include <confree/check/harness/objects/listings.hpp>
#include <confree/check/histories/formats/listing.hpp>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "commands.hpp"
#include "output.hpp"

namespace confree::cli::detail {
namespace {

using check::Verdict;

constexpr double default_seconds = 60;

std::string advice(const check::CheckedHistory& history, const check::CheckBudget& budget) {
    const auto remedy = history.exhausted() == "time"
                            ? fmt::format("It had {} s. Raise --time", budget.seconds)
                            : fmt::format("It had {} MiB. Raise --max-memory", budget.bytes >> 20);
    return remedy + ", or check the start of the history alone.\n";
}

Json fields_of(const check::CheckedHistory& history) {
    Json fields{{"calls", history.calls()},
                {"events", history.events()},
                {"skipped", history.skipped_lines()},
                {"notes", history.notes()}};
    if (history.verdict() == Verdict::unknown) fields["exhausted"] = history.exhausted();
    if (const auto stuck = history.stuck_line()) {
        fields["stuck"] = *stuck;
        fields["prefix"] = history.order_lines();
    }
    return fields;
}

std::string verb_of(const Arguments& arguments) {
    const auto& [initial, independent] = arguments.model_options;
    std::string verb = "check";
    if (!arguments.model.empty()) verb += " --model " + check::shell_word(arguments.model);
    if (!initial.empty()) verb += " --initial " + check::shell_word(initial);
    return independent ? verb + " --independent" : verb;
}

check::CheckedHistory checked(const check::Suite& suite, std::string text,
                              const Arguments& arguments, const check::CheckBudget& budget) {
    const auto& options = arguments.model_options;
    if (check::detail::is_listing(text)) {
        if (options.independent || !options.initial.empty())
            throw check::InputError("a stress test's listing takes no --initial or --independent");
        return check::detail::check_listing_in(
            arguments.knows_users_objects ? suite : check::Suite(), arguments.model, text, budget);
    }
    const auto model = arguments.model.empty() ? check::saved_model(text) : arguments.model;
    if (model.empty())
        throw check::InputError("--model is required: " + check::one_of(check::model_names()));
    return check::CheckedHistory::of_text(std::move(text), model, budget, options);
}

}  // namespace

void check_history(const check::Suite& suite, const std::string& file, std::string text,
                   const Arguments& arguments, Output& output) {
    check::CheckBudget budget{arguments.seconds.value_or(default_seconds)};
    if (arguments.mebibytes) budget.bytes = *arguments.mebibytes << 20;
    const auto history = checked(suite, std::move(text), arguments, budget);
    const auto verdict = history.verdict();
    if (!output.json()) {
        auto report = fmt::format(
            "{}: {}; {}\n{}", check::printable(file), history.summary(), history.reading(),
            verdict == Verdict::unknown ? advice(history, budget) : history.witness());
        for (const auto& note : history.notes()) report += note + "\n";
        output.text(report);
    }
    if (!arguments.html.empty()) {
        auto timeline = history.timeline(file);
        timeline.texts.push_back({"Reproduce", output.command(verb_of(arguments), file)});
        output.page(arguments.html, timeline);
    }
    if (output.json()) {
        std::vector<std::string> violated;
        if (verdict == Verdict::violation) violated.emplace_back("linearizability");
        output.json_line(file, verdict, violated, fields_of(history));
    }
    output.note(verdict);
}

void check_histories(const check::Suite& suite, const Arguments& arguments, Output& output) {
    if (!arguments.model.empty()) {
        const auto own = check::detail::object_names(suite);
        const auto built_in = check::model_names();
        if (std::ranges::count(built_in, arguments.model) != 0 ||
            std::ranges::count(own, arguments.model) == 0)
            check::require_model(arguments.model, arguments.model_options);
    }
    if (std::ranges::count(arguments.paths, "-") > 1)
        throw check::InputError("standard input can be read only once");
    const auto files = output.files(arguments.paths);
    if (!arguments.html.empty() && files.size() > 1) {
        throw check::InputError("--html takes one history at a time");
    }
    for (const auto& file : files) {
        output.guarded(file, [&] {
            check_history(suite, file,
                          file == "-" ? check::detail::read_standard_input(check::max_history_bytes)
                                      : check::read_text(file, check::max_history_bytes),
                          arguments, output);
        });
    }
}

}  // namespace confree::cli::detail
