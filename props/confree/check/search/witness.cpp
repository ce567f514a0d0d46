#include "witness.hpp"

#include <fmt/format.h>
#include <confree/check/cases/properties.hpp>
#include <confree/check/cases/subject.hpp>
#include <confree/check/simulator/containment/watchdog.hpp>
#include <confree/check/simulator/runner.hpp>
#include <confree/check/simulator/runtime.hpp>

#include <algorithm>

#include "laps.hpp"

namespace confree::check::detail {
namespace {

/// A process that hung may still hold a lock that outlives the run. Then every later run hangs,
/// and a case shrunk here would not replay in a new program.
bool everything_hangs(Case input) {
    if (Runtime::of(*input.target).rules.whole_program) return false;  // Each run has new locks.
    const Watchdog::ShortTimeout short_timeout(true);
    std::erase(input.programs, Word());
    input.programs.resize(1);
    input.programs.front().resize(std::min<std::size_t>(input.programs.front().size(), 1));
    input.schedule.clear();
    return run(input).violation(builtin::hang) != nullptr;
}

void drop_calls_never_made(Case& input, const Execution& seen) {
    if (!subject_of(input).has_call_lists() || !subject_of(input).is_concurrent()) return;
    std::vector<std::size_t> made(input.programs.size());
    for (const CallRecord& call : seen.calls) made[call.process] = call.index + 1;
    for (std::size_t p = 0; p < made.size(); ++p) input.programs[p].resize(made[p]);
}

std::size_t segments_in(const Case& input) { return input.schedule.size() + input.lap.size(); }

/// Shrinks the failure. If it is a broken step bound, and a lap repeats, the result is an endless
/// case.
Shrunk shrink_or_repeat(const Case& failing, const Execution& seen, const std::string& property,
                        const ShrinkProgress& keep_going) {
    constexpr std::size_t short_enough = 10;
    if (!is_step_bound(property) || seen.breaks_for_ever(property))
        return shrink_with_limit(failing, property, keep_going);
    const auto endless_from = [&](const Case& input,
                                  const Execution& execution) -> std::optional<Shrunk> {
        const auto endless = find_lap(input, execution, property);
        if (!endless) return std::nullopt;
        return shrink_with_limit(*endless, property, keep_going);
    };
    const auto first = endless_from(failing, seen);
    if (first && segments_in(first->smallest) <= short_enough) return *first;
    // The shrinker of finite runs is the stronger one, but it may leave no two attempts alike.
    const Shrunk finite = shrink_with_limit(failing, property, keep_going);
    const auto second = endless_from(finite.smallest, run(finite.smallest));
    if (second && (!first || segments_in(second->smallest) < segments_in(first->smallest)))
        return *second;
    return first.value_or(finite);
}

}  // namespace

Witness smallest_witness(Case failing, Execution seen, const std::string& property,
                         const ShrinkProgress& keep_going, double seconds) {
    // The smallest case is run once more to confirm it, and then once to put it into words.
    constexpr double grace = 1.5;
    const Watchdog::Deadline for_all(seconds, grace);
    const bool stuck = property == builtin::hang && everything_hangs(failing);
    if (stuck) drop_calls_never_made(failing, seen);
    Witness witness{std::move(failing), std::move(seen)};
    if (!stuck && witness.execution.violation(builtin::determinism) == nullptr) {
        Shrunk shrunk;
        {
            const Watchdog::Deadline for_shrinking(seconds);
            shrunk = shrink_or_repeat(witness.input, witness.execution, property, keep_going);
            witness.out_of_time = Watchdog::of_this_thread().overdue();
        }
        Execution again = run(shrunk.smallest);
        // The shrinker has seen it fail. Only a hang, which it judges with a short time-out, needs
        // this run.
        if (again.cancelled && property != builtin::hang &&
            shrunk.smallest.schedule != witness.input.schedule)
            report(again.violations,
                   {property, "There was no time to run this case to its end again."});
        if (again.violation(property) != nullptr) {
            witness.input = std::move(shrunk.smallest);
            witness.execution = std::move(again);
            witness.out_of_effort = shrunk.out_of_effort;
        }
    }
    witness.execution = retell(witness.input, std::move(witness.execution));
    // If the last run of an endless case was stopped, its lap has been seen all the same.
    const bool has_lap = witness.execution.breaks_for_ever(property) ||
                         (witness.input.is_endless() && witness.execution.cancelled);
    for (Violation& found : witness.execution.violations) {
        if (found.property == property && !has_lap) say_no_lap_was_found(witness.input, found);
    }
    witness.violation = *witness.execution.violation(property);
    return witness;
}

std::string abridged(const std::string& text) {
    constexpr std::size_t most_bytes = 12'000;
    if (text.size() <= most_bytes) return text;
    const std::size_t cut = text.rfind('\n', most_bytes / 2) + 1;
    return fmt::format("{}# … and {} more bytes\n", text.substr(0, cut), text.size() - cut);
}

}  // namespace confree::check::detail
