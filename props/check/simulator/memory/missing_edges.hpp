// Says why one step does not happen before another, and what would make it.
#pragma once

#include <confree/check/cases/execution.hpp>

#include <string_view>

#include "graph.hpp"
#include "races.hpp"

namespace confree::check::detail {

std::string_view name_of(Order order);

/// For an access of the last step, which has passed a store.
MissingEdge edge_to_stale(const Graph& graph, const Event& access);
MissingEdge edge_of_race(const Graph& graph, const Race& race);

}  // namespace confree::check::detail
