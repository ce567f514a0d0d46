// Progress conditions on runs that repeat for ever; see docs/progress.md.
#pragma once

#include <cstdint>

#include "step_bounds.hpp"

namespace confree::check::detail {

/// Judges the laps of an endless case. A condition is broken if some process keeps taking steps,
/// and its call has waited under the condition's premise through the whole second half of the run,
/// which begins at the step `half`.
///
/// If the run has a lap, such a violation replaces that of the step bound, and the lap moves on to
/// where the wait has begun. If it has none, the run has no verdict beyond its step bounds.
void check_endless_waits(const BoundedRun& run, std::uint64_t half, Execution& execution);

}  // namespace confree::check::detail
