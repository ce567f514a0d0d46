#include "witness.hpp"

#include <fmt/format.h>
#include <confree/check/simulator/runner.hpp>
#include <confree/check/simulator/watchdog.hpp>

#include <algorithm>

#include "shrink.hpp"

namespace confree::check::detail {
namespace {

/// A process that hung may still hold a lock that outlives the run. Then every later run hangs,
/// and a case shrunk here would not replay in a new program.
bool everything_hangs(Case input) {
    if (input.target->is_program()) return false;  // Its locks do not outlive a run.
    const Watchdog::Haste haste(true);
    std::erase(input.programs, Word());
    input.programs.resize(1);
    input.programs.front().resize(std::min<std::size_t>(input.programs.front().size(), 1));
    input.schedule.clear();
    return run(input).violation("hang") != nullptr;
}

void drop_calls_never_made(Case& input, const Execution& seen) {
    if (input.target->input != Target::Input::calls || input.target->relation_of) return;
    std::vector<std::size_t> made(input.programs.size());
    for (const CallRecord& call : seen.calls) made[call.process] = call.index + 1;
    for (std::size_t p = 0; p < made.size(); ++p) input.programs[p].resize(made[p]);
}

}  // namespace

Witness smallest_witness(Case failing, Execution seen, const std::string& property,
                         const std::function<bool()>& keep_going) {
    const bool stuck = property == "hang" && everything_hangs(failing);
    if (stuck) drop_calls_never_made(failing, seen);
    if (!stuck && seen.violation("determinism") == nullptr && (!keep_going || keep_going())) {
        auto [small, out_of_effort] = shrink_with_limit(failing, property, keep_going);
        Execution execution = replay(small);
        if (const Violation* again = execution.violation(property)) {
            Violation violation = *again;
            return {std::move(small), std::move(execution), std::move(violation), out_of_effort};
        }
    }
    Violation violation = *seen.violation(property);
    Execution execution = retell(failing, std::move(seen));
    if (failing.target->is_program()) violation = *execution.violation(property);
    return {std::move(failing), std::move(execution), std::move(violation)};
}

std::string abridged(const std::string& text) {
    constexpr std::size_t most_bytes = 12'000;
    if (text.size() <= most_bytes) return text;
    const std::size_t cut = text.rfind('\n', most_bytes / 2) + 1;
    return fmt::format("{}# … and {} more bytes\n", text.substr(0, cut), text.size() - cut);
}

}  // namespace confree::check::detail
