// explore and shrink: both end in a small failing case.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/cases/endless.hpp>
#include <confree/check/cases/memory_models.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/cases/subject.hpp>
#include <confree/check/reports/report.hpp>
#include <confree/check/search/laps.hpp>
#include <confree/check/search/strategy.hpp>
#include <confree/check/simulator/containment/watchdog.hpp>
#include <confree/check/simulator/runner.hpp>
#include <confree/check/simulator/runtime.hpp>
#include <nlohmann/json.hpp>

#include <chrono>

#include "case_output.hpp"
#include "commands.hpp"
#include "output_files.hpp"
#include "shrinking.hpp"

namespace confree::cli::detail {
namespace {

using check::Verdict;

constexpr double search_seconds = 30;
constexpr std::uint64_t default_runs = 1'000'000;

/// As text, since not every reader of JSON keeps 64-bit numbers.
std::vector<std::string> hexadecimal(const check::OutcomeSet& hashes) {
    std::vector<std::string> texts;
    texts.reserve(hashes.size());
    for (const auto hash : hashes.sorted()) texts.push_back(fmt::format("{:016x}", hash));
    return texts;
}

/// Shows a failure that has been shrunk, and prints its JSON line.
void deliver(ShrunkFailure shrunk, const std::string& file, const Arguments& arguments, Json fields,
             Output& output) {
    auto [failing, execution, violation, out_of_effort, out_of_time] = std::move(shrunk.witness);
    const std::string saved_in = shrunk.write_error.empty() ? arguments.out : "";
    const std::string& property = violation.property;
    if (const std::string& asked = arguments.search.property; !asked.empty()) {
        std::erase_if(execution.violations, [&](const check::Violation& other) {
            return other.property != asked && other.property != property;
        });
    }

    const auto text = check::failure_file(failing, violation);
    output.text((saved_in.empty() ? text : check::detail::abridged(text)) + "\n");
    if (out_of_effort) output.text(std::string(check::detail::effort_note) + "\n");
    if (interrupted() || out_of_time) {
        output.text(interrupted() ? "Shrinking was interrupted.\n\n"
                                  : std::string(check::detail::time_note) + "\n");
    }
    show(failing, execution, saved_in, arguments.html, output);
    if (saved_in.empty()) say_how_to_save(output);
    if (check::detail::is_step_bound(property))
        fields["endless"] = failing.is_endless() || execution.breaks_for_ever(property);
    fields["witnesses"] = {violation.witness};
    fields["case"] = text;
    fields["shrinking_cut_short"] = out_of_effort || out_of_time || interrupted();
    output.json_line(file, Verdict::violation, violated(execution), fields);
    output.note(Verdict::violation);
    if (!shrunk.write_error.empty()) throw check::InputError(shrunk.write_error);
}

/// Says what the search could not have found. That leaves it without a verdict if it is all, or
/// what the user has asked for by name.
bool add_doubts(const check::Case& input, const check::Exploration& found,
                const std::string& property, Json& fields, std::vector<std::string>& sentences) {
    const auto among = [](const std::vector<std::string>& names, const std::string& name) {
        return std::find(names.begin(), names.end(), name) != names.end();
    };
    bool undecided = false;
    fields["untested"] = Json::array();
    for (const auto& [name, reason] : found.doubts) {
        const bool asked =
            name.empty() || name == property || (property.empty() && among(input.checks, name));
        if (!asked && !(property.empty() && among(input.target->properties, name))) continue;
        sentences.push_back(reason);
        fields["untested"].push_back(reason);
        undecided = undecided || asked;
    }
    return undecided;
}

std::string handoff_limit(const check::Case& input, const check::ExploreOptions& options) {
    if (!check::detail::memory_of(input).has_graph || !input.target->judges_call_order) return "";
    if (!check::detail::may_reduce(input, options)) return ", for runs without hand-offs";
    return fmt::format(", for runs with up to --handoffs {}",
                       check::detail::exhaustive_handoffs(*input.target, options));
}

void explore_file(const check::Suite& suite, const std::string& file, const Arguments& arguments,
                  Output& output) {
    check::ExploreOptions options = arguments.search;
    const bool exhaustive = options.strategy >= check::Strategy::exhaustive;
    const bool budgeted = arguments.runs || arguments.seconds;
    options.runs = arguments.runs.value_or(budgeted || exhaustive ? UINT64_MAX : default_runs);
    options.seconds = arguments.seconds.value_or(budgeted ? options.seconds : search_seconds);
    const auto summary = [](const check::Exploration& so_far) {
        return fmt::format("{} executions and {} distinct outcomes in {:.3f} s", so_far.executions,
                           so_far.outcomes.size(), so_far.seconds);
    };
    options.progress = [&](const check::Exploration& so_far) {
        output.status(summary(so_far));
        return !interrupted();
    };
    const auto input = arguments.read_case(file, suite);
    auto found = check::explore(input, options);

    Json fields{{"executions", found.executions},
                {"undecided", found.undecided},
                {"complete", found.complete},
                {"outcomes", found.outcomes.size()},
                {"seconds", found.seconds}};
    if (check::detail::subject_of(input).starts_threads() && output.json()) {
        fields["printed"] = found.printed;
        if (found.printed.size() < found.outcomes.size())
            fields["printed_left_out"] = found.outcomes.size() - found.printed.size();
    }
    const auto& runtime = check::detail::Runtime::of(*input.target);
    if (runtime.rules.hooked) fields["unseen"] = runtime.unseen;
    if (options.shards > 1) fields["outcome_hashes"] = hexadecimal(found.outcomes);
    const auto extent = summary(found) + (interrupted() ? "; interrupted." : ".");
    const auto heading = fmt::format("{}: {}\n", check::printable(file), extent);
    if (found.failure) {
        const auto announce = [&] { output.text(heading + "Found a failure. Shrunk, it is:\n\n"); };
        return deliver(
            shrink_into(
                arguments.out,
                {std::move(*found.failure), std::move(found.execution), found.violation.property},
                check::detail::time_to_shrink(arguments.time_limit(), found.seconds), output,
                announce),
            file, arguments, std::move(fields), output);
    }
    output.text(heading);
    std::vector<std::string> sentences;
    if (found.undecided > 0)
        sentences.push_back(fmt::format("{} of the executions are undecided.", found.undecided));
    if (!input.repeated_calls.empty()) {
        sentences.push_back(fmt::format(
            "The search is of finite runs, in which each group of calls comes {} times.",
            check::detail::explored_repetitions));
    }
    if (!options.without.empty() && !exhaustive) {
        sentences.push_back(
            fmt::format("The search went without {}.", fmt::join(options.without, ", ")));
        fields["without"] = options.without;
    }
    const bool doubted = add_doubts(input, found, options.property, fields, sentences);
    const bool cut_short = !found.complete && (exhaustive || interrupted());
    const Verdict verdict = doubted || cut_short ? Verdict::unknown : Verdict::ok;
    if (doubted) {
        sentences.emplace_back("There is no verdict.");
    } else if (found.complete) {
        sentences.push_back(fmt::format("No violation. The search is complete{}{}.",
                                        options.shards > 1 ? " for this shard" : "",
                                        handoff_limit(input, options)));
    } else {
        sentences.emplace_back("No violation so far. Schedules are left.");
    }
    if (!runtime.unseen.empty()) sentences.push_back(runtime.unseen_sentence());
    for (const auto& sentence : sentences) output.text(sentence + "\n");
    say_nothing_was_saved(arguments.out, output);
    if (!arguments.html.empty()) {
        sentences.insert(sentences.begin(), extent);
        output.page(arguments.html, {.title = file,
                                     .verdict = verdict,
                                     .summary = sentences,
                                     .texts = {{"Case", to_text(input)}}});
    }
    output.json_line(file, verdict, {}, fields);
    output.note(verdict);
}

void shrink_file(const check::Suite& suite, const std::string& file, const Arguments& arguments,
                 Output& output) {
    const std::string& property = arguments.search.property;
    auto input = arguments.read_case(file, suite);
    check::enable(input, property);
    const auto start = std::chrono::steady_clock::now();
    auto execution = [&] {
        const check::detail::Watchdog::Deadline deadline(arguments.time_limit());
        return check::replay(input);
    }();
    const std::chrono::duration<double> used = std::chrono::steady_clock::now() - start;
    const auto* violation = execution.violation(check::detail::builtin::determinism);
    if (violation == nullptr) violation = execution.violation(property);
    if (violation != nullptr) {
        const double left = check::detail::time_to_shrink(arguments.time_limit(), used.count());
        return deliver(
            shrink_into(arguments.out, {input, execution, violation->property}, left, output), file,
            arguments, Json::object(), output);
    }
    if (const auto* other = execution.violation()) {
        throw check::InputError(
            fmt::format("the case violates {}, but not {}", other->property, property));
    }
    output.text(fmt::format(
        "{}: {}, so there is nothing to shrink.\n", check::printable(file),
        execution.cancelled ? "the case was stopped before it failed" : "the case does not fail"));
    say_nothing_was_saved(arguments.out, output);
    if (!arguments.html.empty())
        output.page(arguments.html,
                    timeline(input, execution, file, output.command("replay", file)));
    output.json_line(file, execution.verdict(), {}, Json::object());
    output.note(execution.verdict());
}

}  // namespace

void on_the_file(FileCommand& command, const check::Suite& suite, const Arguments& arguments,
                 Output& output) {
    require_writable(arguments.out, FileKind::case_file);
    catch_interrupt();
    const std::string& file = arguments.paths.front();
    output.guarded(file, [&] { command(suite, file, arguments, output); });
}

void explore(const check::Suite& suite, const Arguments& arguments, Output& output) {
    on_the_file(explore_file, suite, arguments, output);
}

void shrink(const check::Suite& suite, const Arguments& arguments, Output& output) {
    on_the_file(shrink_file, suite, arguments, output);
}

}  // namespace confree::cli::detail
