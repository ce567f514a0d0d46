#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/simulator/runner.hpp>
#include <nlohmann/json.hpp>

#include "case_output.hpp"
#include "commands.hpp"

namespace confree::cli::detail {

void replay(const check::Suite& suite, const Arguments& arguments, Output& output) {
    const auto files = output.files(arguments.paths);
    if (!arguments.html.empty() && files.size() > 1)
        throw check::InputError("--html takes one case at a time");
    for (const auto& file : files) {
        output.guarded(file, [&] {
            const auto input = arguments.read_case(file, suite);
            const auto execution = check::replay(input);
            output.text(
                fmt::format("{}{}\n", &file == files.data() ? "" : "\n", check::printable(file)));
            show(input, execution, file, arguments.html, output);
            if (output.json()) {
                output.json_line(file, execution.verdict(), violated(execution),
                                 answers(input, execution));
            }
            output.note(execution.verdict());
        });
    }
}

}  // namespace confree::cli::detail
