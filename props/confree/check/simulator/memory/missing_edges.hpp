// Says why one step does not happen before another, and what would make it.
#pragma once

#include <confree/check/cases/execution.hpp>

#include <string_view>

#include "graph.hpp"
#include "shared_memory.hpp"

namespace confree::check::detail {

std::string_view name_of(Order order);

/// For an access that has passed the store `passed`.
MissingEdge edge_to_stale(const Graph& graph, EventId access, EventId passed,
                          const LineOfStep& line);
MissingEdge edge_of_race(const Graph& graph, const Race& race, const LineOfStep& line);

}  // namespace confree::check::detail
