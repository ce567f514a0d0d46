// Making a failing case small.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/search/shrinking/shrinker.hpp>
#include <confree/check/search/shrinking/simplifications.hpp>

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

/// As `shrink`. It also ends, in the middle of a run if need be, at the watchdog's deadline.
Shrunk shrink_with_limit(const Case& failing, const std::string& property,
                         const ShrinkProgress& keep_going);

}  // namespace detail

}  // namespace confree::check
