// The backward revisits of TruSt (Kokologiannakis, Marmanis, Gladstein and Vafeiadis, POPL 2022).
//
// The search adds one event at a time, so a load can at first read only a store that is already in
// the graph. A revisit lets a new store be read by a load that was added before it. The events that
// were added after the load are removed, except for the store's causes: those that lead to it by
// program order and reads-from.
//
// Many graphs could lead to the same graph by a revisit. So that it is explored only once, a
// revisit is allowed only if the load and each removed event made the default choice, which TruSt
// calls maximal: a load read the newest store, and a store went last in modification order.
//
// Example: p1 loads x and then stores y, and after that p2 stores x. Revisiting p1's load removes
// the store of y, which may depend on the old value, and makes the load read p2's store.
#pragma once

#include <confree/check/simulator/memory/graph.hpp>

#include <cstdint>
#include <vector>

namespace confree::check::detail {

/// A graph whose events are in the order of a run, with a stamp for each that says when the search
/// added it. The two orders differ, since a load keeps its stamp when it is revisited.
struct StampedGraph {
    Graph graph;
    std::vector<std::uint64_t> stamps;
};

/// Appends the loads that `write` may revisit. `write` is the next event, and not yet in the graph.
void list_revisits(const StampedGraph& from, const Event& write, std::vector<EventId>& loads);

/// Copies the graph without `load`, and without the events with later stamps that are not causes of
/// `write`.
void cut_for_revisit(const StampedGraph& from, const Event& write, EventId load,
                     StampedGraph& into);

/// Copies only that event and its causes.
void cut_to_causes(const StampedGraph& from, EventId event, StampedGraph& into);

}  // namespace confree::check::detail
