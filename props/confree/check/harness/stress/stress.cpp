#include "stress.hpp"

#include <fmt/format.h>
#include <confree/check/harness/objects/listings.hpp>

#include <chrono>

namespace confree::check {
namespace {

std::string explain(const StressRun& run, std::size_t threads, const StressOptions& options) {
    std::string text = fmt::format("With {} threads and seed {}:\n", threads, options.seed);
    for (const Violation& found : run.violations)
        text += fmt::format("Violated {}: {}\n", found.property, found.witness);
    if (run.file.empty()) return text;
    const auto [file, excuse] =
        detail::try_to_save(options.folder, "stress",
                            run.command.starts_with("explore") ? "case" : "history", run.file);
    if (file.empty()) return text + run.file + excuse + "\n";
    if (run.command.empty()) return text + fmt::format("The history is in {}\n", file);
    if (run.command == "check") {
        const std::string& program = detail::replaying_program();
        return text +
               fmt::format("The history is in {}\nCheck it again{} check {}\n", printable(file),
                           program.empty() ? ", with the test program of this object: PROGRAM"
                                           : ": " + shell_word(program),
                           shell_word(file));
    }
    return text + fmt::format("Check it again: confree {} {}\n", run.command, shell_word(file));
}

}  // namespace

void StressRun::run(std::size_t threads, Random& random,
                    const std::function<void(std::size_t)>& work) {
    if (run_team(threads, random, work)) return;
    report(violations,
           {"obstruction-freedom", "While one thread was parked, the others did not finish."});
}

StressReport stress(const StressOptions& options,
                    const std::function<void(std::size_t, Random&, StressRun&)>& team) {
    const auto end =
        std::chrono::steady_clock::now() + std::chrono::duration<double>(options.seconds);
    Random random(options.seed);
    StressReport result;
    std::size_t undecided = 0;
    while (result.teams < options.teams || std::chrono::steady_clock::now() < end) {
        const std::size_t threads = 2 + result.teams++ % 15;
        StressRun run;
        team(threads, random, run);
        if (!run.violations.empty()) return {result.teams, explain(run, threads, options)};
        undecided += run.decided ? 0 : 1;
    }
    if (2 * undecided > result.teams) {
        result.failure =
            fmt::format("{} of {} histories were too hard to check.", undecided, result.teams);
    }
    return result;
}

}  // namespace confree::check
