// The fewest memory orders to strengthen, so that one event of a graph happens before another.
#pragma once

#include <vector>

#include "graph.hpp"
#include "races.hpp"

namespace confree::check::detail {

/// A store and a load that would synchronise, were one or both of them stronger. The load reads
/// that store, or an update in its release sequence.
struct WeakLink {
    EventId store;
    EventId load;
    /// The store is not a release, and no release fence comes before it on the chain.
    bool needs_release;
    /// The load is not an acquire, and no acquire fence follows it before the chain goes on.
    bool needs_acquire;
};

/// Among the chains of program order and reads-from that lead from `origin` to the event `target`,
/// takes the one that needs the fewest memory orders changed, and returns its weak links in order.
/// Empty if no chain leads there.
///
/// Example: p1 writes data and then stores a flag with release, and p2 loads the flag relaxed and
/// then reads the data. From the write to the read there is one weak link, with `needs_acquire`.
std::vector<WeakLink> weak_links(const Graph& graph, const MemoryAccess& origin, EventId target);

}  // namespace confree::check::detail
