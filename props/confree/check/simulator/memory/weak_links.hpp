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
    bool needs_release;  ///< The store does not release, and no release fence comes before it.
    bool needs_acquire;  ///< The load does not acquire, and no acquire fence follows it in time.
};

/// The weak links, in order, on the cheapest chain of program order and reads-from that leads from
/// `origin` to the event `target`. Empty if no chain leads there.
std::vector<WeakLink> weak_links(const Graph& graph, const MemoryAccess& origin, EventId target);

}  // namespace confree::check::detail
