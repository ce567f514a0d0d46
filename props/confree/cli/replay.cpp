#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/histories/formats/listing.hpp>
#include <confree/check/search/laps.hpp>
#include <confree/check/simulator/runner.hpp>
#include <nlohmann/json.hpp>

#include "case_output.hpp"
#include "commands.hpp"

namespace confree::cli::detail {

void replay(const check::Suite& suite, const Arguments& arguments, Output& output) {
    const auto files = output.files(arguments.paths);
    if (!arguments.html.empty() && files.size() > 1)
        throw check::InputError("--html takes one case at a time");
    std::string verb = "replay";
    if (const auto memory = arguments.search.memory)
        verb += " --memory " + check::memory_names().at(static_cast<std::size_t>(*memory));
    for (const auto& file : files) {
        output.guarded(file, [&] {
            auto text = check::read_text(file, check::limits::file_bytes);
            if (check::detail::is_listing(text) || !check::saved_model(text).empty())
                return check_history(suite, file, std::move(text), arguments, output);
            const auto input = arguments.with_memory(check::parse_case(text, suite));
            auto execution = check::replay(input);
            const auto endless = check::detail::explain_broken_bounds(input, execution);
            output.text(
                fmt::format("{}{}\n", &file == files.data() ? "" : "\n", check::printable(file)));
            show(input, execution, file == "-" ? "./-" : file, arguments.html, output, verb);
            if (endless) output.text(endless->report(output.colour()));
            if (output.json()) {
                Json fields = answers(input, execution);
                if (std::ranges::any_of(violated(execution), check::detail::is_step_bound))
                    fields["endless"] =
                        endless || (execution.lap && !execution.lap->breaks.empty());
                if (endless) fields["endless_case"] = to_text(endless->input);
                output.json_line(file, execution.verdict(), violated(execution), fields);
            }
            output.note(execution.verdict());
        });
    }
}

}  // namespace confree::cli::detail
