#include "case_output.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/cases/subject.hpp>
#include <confree/check/cases/target.hpp>
#include <confree/check/reports/report.hpp>
#include <confree/check/simulator/runtime.hpp>
#include <confree/paper/traces/word_order.hpp>
#include <nlohmann/json.hpp>

namespace confree::cli::detail {
namespace {

Json names(const check::Case& input, const check::Word& word) {
    Json list = Json::array();
    for (const auto letter : check::detail::least_word(*input.alphabet, word)) {
        list.push_back(input.alphabet->name(letter));
    }
    return list;
}

}  // namespace

std::vector<std::string> violated(const check::Execution& execution) {
    std::vector<std::string> properties;
    properties.reserve(execution.violations.size());
    for (const auto& found : execution.violations) properties.push_back(found.property);
    return properties;
}

Json answers(const check::Case& input, const check::Execution& execution) {
    Json fields = Json::object();
    if (const auto& bounds = execution.bounds) {
        fields["glb"] = names(input, bounds->glb);
        fields["compatible"] = bounds->lub.has_value();
        fields["lub"] = bounds->lub ? names(input, *bounds->lub) : Json();
    }
    for (const auto& output : execution.outputs) {
        fields["outputs"].push_back(
            output ? Json{{"trace", names(input, output->value)}, {"committed", output->committed}}
                   : Json());
    }
    if (check::detail::subject_of(input).has_call_lists()) {
        Json& responses = fields["responses"] = Json(input.programs.size(), Json::array());
        for (const auto& call : execution.calls) {
            if (!call.pending()) responses[call.process].push_back(Json::parse(call.result));
        }
    }
    if (execution.exited) fields["printed"] = {execution.printed};
    if (const auto& runtime = check::detail::Runtime::of(*input.target); runtime.rules.hooked)
        fields["unseen"] = runtime.unseen;
    for (const auto& found : execution.violations) fields["witnesses"].push_back(found.witness);
    return fields;
}

void show(const check::Case& input, const check::Execution& execution, const std::string& file,
          const std::string& html, Output& output, const std::string& verb) {
    const std::string command = file.empty() ? "" : output.command(verb, file);
    if (!output.json()) output.text(text_report(input, execution, output.colour()));
    const std::string unseen = check::detail::Runtime::of(*input.target).unseen_sentence();
    if (!unseen.empty()) output.text(unseen + "\n");
    if (!execution.violations.empty() && !file.empty()) {
        output.text(fmt::format("Reproduce: {}\n", command));
    }
    if (html.empty()) return;
    output.page(html,
                timeline(input, execution, file.empty() ? input.target->name : file, command));
}

void say_how_to_save(Output& output) {
    output.text(fmt::format("Reproduce: save the case above, or pass --out FILE; then {}\n",
                            output.command("replay", "FILE")));
}

void say_nothing_was_saved(const std::string& out, Output& output) {
    if (!out.empty())
        output.text(fmt::format("There is no failing case, so {} was not written.\n",
                                check::printable(out)));
}

}  // namespace confree::cli::detail
