// Shrinking one failing run.
#pragma once

#include <confree/check/cases/case.hpp>

#include <cstddef>
#include <functional>
#include <string>

namespace confree::check::detail {

/// In segments. A longer schedule is long by nature, as that of a livelock is, and no walk shortens
/// it.
inline constexpr std::size_t longest_walked_schedule = 16;

struct Shrunk {
    Case smallest;
    bool out_of_effort = false;  ///< The bound on effort ended it, so there may be a smaller case.
};

/// Asked between runs, with the smallest failing case so far. False ends the shrinking.
using ShrinkProgress = std::function<bool(const Case& smallest)>;

/// A case that does not fail comes back unchanged.
Shrunk shrink_once(const Case& failing, const std::string& property,
                   const ShrinkProgress& keep_going);

std::size_t crashes_in(const Schedule& schedule);

}  // namespace confree::check::detail
