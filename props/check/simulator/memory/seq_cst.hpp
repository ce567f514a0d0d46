// RC11's axiom for seq_cst: the relation psc has no cycle.
#pragma once

#include "graph.hpp"

namespace confree::check::detail {

/// Whether the last event, an access, closes a cycle. The graph without it has none. The cost grows
/// with the events since the oldest store that the cycle could pass.
bool breaks_seq_cst(const Graph& graph);

}  // namespace confree::check::detail
