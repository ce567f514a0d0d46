// The backward revisits of TruSt (Kokologiannakis, Marmanis, Gladstein and Vafeiadis, POPL 2022): a
// store gives its value to a load that was added before it, and what came between is taken away.
#pragma once

#include <confree/check/simulator/memory/graph.hpp>

#include <cstdint>
#include <vector>

namespace confree::check::detail {

/// A graph in the order of a run, and when the search added each event. The orders differ, since a
/// load keeps its stamp when it is revisited.
struct StampedGraph {
    Graph graph;
    std::vector<std::uint64_t> stamps;
};

/// Appends the loads that `write`, which is to come next, may revisit. Of all graphs that would
/// lead to the same one, only that whose removed events took the newest store and the last place
/// may.
void list_revisits(const StampedGraph& from, const Event& write, std::vector<EventId>& loads);

/// The graph without that load, and without the later events that do not lead to `write`.
void cut_for_revisit(const StampedGraph& from, const Event& write, EventId load,
                     StampedGraph& into);

/// Only what leads to that event.
void cut_to_causes(const StampedGraph& from, EventId event, StampedGraph& into);

}  // namespace confree::check::detail
