// From a run that failed to the smallest run that shows the same, without ever losing the failure.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>

#include <algorithm>
#include <limits>
#include <string>

#include "shrink.hpp"

namespace confree::check::detail {

struct Witness {
    Case input;
    Execution execution;  ///< Narrated.
    Violation violation;
    bool out_of_effort = false;
    bool out_of_time = false;  ///< Or interrupted.
};

inline constexpr const char* effort_note =
    "Shrinking stopped at its limit of effort. To shrink the result again may make it smaller.\n";

inline constexpr const char* time_note =
    "Shrinking ran out of time. To shrink the result again may make it smaller.\n";

/// `seen` is a run of `failing` that violates the property. If that does not happen again, as in
/// code that is not deterministic, `seen` itself is the witness.
/// Shrinking ends after `seconds`, and the run is told in words only if that takes little more.
Witness smallest_witness(Case failing, Execution seen, const std::string& property,
                         const ShrinkProgress& keep_going = {},
                         double seconds = std::numeric_limits<double>::infinity());

/// The seconds left for shrinking, of a search with that budget that has used so many. A failure
/// that comes late still gets one, which is enough for most.
inline double time_to_shrink(double budget, double used) { return std::max(budget - used, 1.0); }

/// The text of a case file, with the middle of a very long one left out.
std::string abridged(const std::string& text);

}  // namespace confree::check::detail
