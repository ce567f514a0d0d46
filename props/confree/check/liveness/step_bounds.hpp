// Progress conditions as step bounds on finite runs; see docs/progress.md.
#pragma once

#include <confree/check/cases/conditions.hpp>
#include <confree/check/cases/execution.hpp>
#include <confree/check/cases/observer.hpp>
#include <confree/check/cases/target.hpp>

#include <array>
#include <string>
#include <vector>

namespace confree::check::detail {

/// A recorded run, and the progress conditions to hold it to.
struct BoundedRun {
    const Case& input;
    const Bounds& bounds;
    const std::vector<std::string>& conditions;
    const Execution& execution;
    const Observer& observer;
};

/// Reports each of the conditions that the run breaks.
void check_step_bounds(const BoundedRun& run, Violations& violations);

/// Per process, the step from which its call has waited to the end of the run while the condition
/// promised a return, or else `never`.
std::vector<std::uint64_t> waiting_since(const BoundedRun& run, const Condition& condition);

/// How near a run came to breaking a condition: the most attempts that one call failed in a row.
struct FailedAttempts {
    std::uint64_t count = 0;
    /// The numbers of steps after which the last few of them ended, the latest first, or else 0.
    std::array<std::size_t, 4> ends{};
};

/// The most over all the conditions. The count may be left at 0 if it is below `least`.
FailedAttempts most_failed_attempts(const BoundedRun& run, std::uint64_t least);

}  // namespace confree::check::detail
