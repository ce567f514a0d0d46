// check: linearizability of recorded histories.
#include <fmt/core.h>
#include <confree/check/history_file.hpp>
#include <nlohmann/json.hpp>

#include "commands.hpp"
#include "output.hpp"

namespace confree::cli::detail {

void check_histories(const Arguments& arguments, Output& output) {
    const auto files = output.files(arguments.paths);
    if (!arguments.html.empty() && files.size() > 1)
        throw check::InputError("--html takes one history at a time");
    check::CheckBudget budget;
    if (arguments.seconds) budget.seconds = *arguments.seconds;
    for (const auto& file : files) {
        output.guarded(file, [&] {
            const auto history = check::CheckedHistory::of_file(file, arguments.model, budget);
            const bool violated = history.verdict() == check::Verdict::violation;
            output.text(fmt::format("{}: {}\n{}", check::printable(file), history.summary(),
                                    history.witness()));
            if (!arguments.html.empty())
                check::write_text(arguments.html, render_html(history.timeline(file)));
            output.json_line(file, history.verdict(),
                             std::vector<std::string>(violated ? 1 : 0, "linearizability"),
                             {{"calls", history.calls()}});
            output.note(history.verdict());
        });
    }
}

}  // namespace confree::cli::detail
