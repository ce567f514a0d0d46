// Cheap attempts that find the linearization of most histories, and never claim a violation.
#pragma once

#include <confree/check/detail/machine.hpp>

#include <optional>
#include <vector>

namespace confree::check::detail {

/// For a few calls, a short search without tables. For many, the order of return, applied in
/// place, so that a sequential history never copies its state.
std::optional<std::vector<std::size_t>> easy_order(Machine& machine);

}  // namespace confree::check::detail
