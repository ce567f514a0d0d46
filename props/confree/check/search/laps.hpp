// A broken step bound may be a call that starves, or one that is only slow. This tells them apart.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>

#include <optional>
#include <string>

namespace confree::check::detail {

/// Whether a finite run can violate that property only by exceeding a step bound.
bool is_step_bound(const std::string& property);

/// Seeks a stretch of the run, or a regular way to go on from it, that can be repeated for ever,
/// and then breaks the property. The case that it returns has been run to confirm that, and is not
/// shrunk. The effort is bounded by a count of steps.
std::optional<Case> find_lap(const Case& input, const Execution& execution,
                             const std::string& property);

/// Adds to the witness of a broken bound that no lap was found. A call that broke
/// `obstruction-freedom` was stopped, so it is first run on, to see whether it returns.
void say_no_lap_was_found(const Case& input, Violation& violation);

struct EndlessRun {
    Case input;
    Execution execution;  ///< Narrated.

    /// The case and its report, to follow that of the finite run.
    [[nodiscard]] std::string report(bool colour) const;
};

/// Seeks a lap for each step bound that the run has broken, and adds the result to its witness.
/// Returns the first endless run, shrunk.
std::optional<EndlessRun> explain_broken_bounds(const Case& input, Execution& execution);

}  // namespace confree::check::detail
