// Making a failing case small.
#pragma once

#include <confree/check/cases/case.hpp>

#include <functional>
#include <string>
#include <vector>

namespace confree::check {

/// Removes processes, calls, conflicts, crashes and context switches while `property` still fails.
/// The effort is bounded by a count of steps, so the result is the same on every machine.
/// `keep_going` is asked between runs. A case that does not fail comes back unchanged.
Case shrink(const Case& failing, const std::string& property,
            const std::function<bool()>& keep_going = {});

namespace detail {

struct Shrunk {
    Case smallest;
    bool out_of_effort = false;  ///< The bound ended it, so there may be a smaller case.
};

/// Asked between runs, with the smallest failing case so far. False ends the shrinking.
using ShrinkProgress = std::function<bool(const Case& smallest)>;

/// As `shrink`. It also ends, in the middle of a run if need be, at the watchdog's deadline.
Shrunk shrink_with_limit(const Case& failing, const std::string& property,
                         const ShrinkProgress& keep_going);

}  // namespace detail

/// Smaller cases, the boldest first, for a shrinker that has its own test of failure.
std::vector<Case> simplifications(const Case& input);

}  // namespace confree::check
