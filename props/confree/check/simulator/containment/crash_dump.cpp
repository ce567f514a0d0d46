#include "crash_dump.hpp"

#include <fmt/format.h>
#include <unistd.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/cases/target.hpp>

#include <cstdlib>

#include "output_suppression.hpp"

namespace confree::check::detail {
namespace {

// The thread that ran the case may hold the lock of a stream.
void say(const std::string& text) {
    [[maybe_unused]] const auto written =
        write(OutputSuppression::real_stderr(), text.data(), text.size());
}

}  // namespace

std::optional<Case> fatal_case(const RunInProgress& run) {
    if (run.input == nullptr) return std::nullopt;
    Case fatal = *run.input;
    fatal.schedule = run.execution->schedule();
    return fatal;
}

void dump_run(const RunInProgress& run) {
    const auto fatal = fatal_case(run);
    if (!fatal) return;
    const std::string text = to_text(*fatal);
    const Saved saved = try_to_save(run.folder ? *run.folder : "confree-failures",
                                    fatal->target->name + "-fatal", "case", text);
    say(fmt::format("\nconfree: the program ends in a run of this case.\n\n{}\n{}\n", text,
                    saved.file.empty() ? saved.excuse : "It is saved as " + printable(saved.file)));
}

void dump_hang_and_exit(const RunInProgress& run) {
    say("confree: violated hang: the code under test has stalled, and cannot be stopped.\n");
    dump_run(run);
    std::_Exit(1);
}

}  // namespace confree::check::detail
