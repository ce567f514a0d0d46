// The command `prove`.
#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/reports/report.hpp>
#include <confree/check/simulator/runner.hpp>
#include <confree/paper/proofs/prove.hpp>
#include <nlohmann/json.hpp>

#include "case_output.hpp"
#include "commands.hpp"
#include "output_files.hpp"

namespace confree::cli::detail {
namespace {

using Finding = check::Proof::Finding;

std::vector<std::string> properties_with(const check::Proof& proof, check::Verdict verdict) {
    std::vector<std::string> names;
    for (const Finding& finding : proof.findings) {
        if (finding.verdict == verdict) names.push_back(finding.property);
    }
    return names;
}

std::vector<std::string> sentences_of(const check::Proof& proof) {
    std::vector<std::string> sentences;
    for (const Finding& finding : proof.findings) {
        if (finding.verdict == check::Verdict::ok)
            sentences.push_back(
                fmt::format("Proved {}: {}.", finding.property, finding.explanation));
    }
    if (!sentences.empty())
        sentences.insert(sentences.end(), proof.scope.begin(), proof.scope.end());
    for (const Finding& finding : proof.findings) {
        if (finding.verdict == check::Verdict::unknown)
            sentences.push_back(
                fmt::format("No verdict on {}: {}.", finding.property, finding.explanation));
        if (finding.endless_run)
            sentences.push_back(fmt::format("Refuted {}, by an endless run.", finding.property));
    }
    return sentences;
}

/// Returns the error, if `--out` could not be written. The case is printed all the same.
std::string show_endless_run(const check::Case& endless, const std::string& property,
                             const Arguments& arguments, Json& fields, Output& output) {
    const check::Execution execution = check::replay(endless);
    const check::Violation* violation = execution.violation(property);
    if (violation == nullptr)
        throw check::InputError(
            "the endless run did not fail again, so the code is not deterministic");
    const std::string text = check::failure_file(endless, *violation);
    std::string error = arguments.out.empty() ? "" : try_to_write(arguments.out, text);
    const std::string saved_in = error.empty() ? arguments.out : "";
    output.text("\n" + text + "\n");
    show(endless, execution, saved_in, arguments.html, output);
    if (saved_in.empty()) say_how_to_save(output);
    fields["endless"] = true;
    fields["witnesses"] = {violation->witness};
    fields["case"] = text;
    return error;
}

void prove_file(const check::Suite& suite, const std::string& file, const Arguments& arguments,
                Output& output) {
    check::ProveOptions options{.seconds = arguments.time_limit()};
    if (!arguments.search.property.empty()) options.properties = {arguments.search.property};
    options.progress = [&](std::uint64_t states) {
        output.status(fmt::format("{} states", states));
        return !interrupted();
    };
    const check::Case input = arguments.read_case(file, suite);
    const check::Proof proof = check::prove(input, options);

    const std::string extent = fmt::format("{} states in {:.3f} s{}", proof.states, proof.seconds,
                                           interrupted() ? "; interrupted." : ".");
    std::vector<std::string> sentences = sentences_of(proof);
    for (const std::string& name : input.checks) {
        if (options.properties.empty() &&
            std::ranges::count(proof.findings, name, &Finding::property) == 0)
            sentences.push_back(fmt::format(
                "The line 'check {0}' is for replay. To decide that, pass --property {0}.", name));
    }
    output.text(fmt::format("{}: {}\n", check::printable(file), extent));
    for (const std::string& sentence : sentences) output.text(sentence + "\n");

    Json fields{{"proved", properties_with(proof, check::Verdict::ok)},
                {"undecided", properties_with(proof, check::Verdict::unknown)},
                {"states", proof.states},
                {"seconds", proof.seconds}};
    if (!fields["proved"].empty()) fields["scope"] = proof.scope;
    std::string error;
    const auto refuted =
        std::ranges::find(proof.findings, check::Verdict::violation, &Finding::verdict);
    if (refuted != proof.findings.end()) {
        error = show_endless_run(refuted->endless_run.value_or(input), refuted->property, arguments,
                                 fields, output);
    } else {
        say_nothing_was_saved(arguments.out, output);
        sentences.insert(sentences.begin(), extent);
        if (!arguments.html.empty())
            output.page(arguments.html, {.title = file,
                                         .verdict = proof.verdict(),
                                         .summary = sentences,
                                         .texts = {{"Case", to_text(input)}}});
    }
    output.json_line(file, proof.verdict(), properties_with(proof, check::Verdict::violation),
                     fields);
    output.note(proof.verdict());
    if (!error.empty()) throw check::InputError(error);
}

}  // namespace

void prove(const check::Suite& suite, const Arguments& arguments, Output& output) {
    on_the_file(prove_file, suite, arguments, output);
}

}  // namespace confree::cli::detail
