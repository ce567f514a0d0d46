// Answers in logarithmic time what a walk through a long execution graph would answer.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "graph.hpp"

namespace confree::check::detail {

/// An index of a long graph: the accesses and stores of each location, and the causes of each
/// event.
///
/// A graph links its events in lists, which are cheap to extend and to copy, and quick to walk in
/// the short runs that make up most searches. In a long run each walk may pass most of the events.
/// So a long graph builds this index when it is first asked, and keeps it up from then on.
///
/// Invariant: the index describes a prefix of the graph's events. `catch_up` extends that prefix to
/// the whole graph, and must come before any query.
///
/// Example: to find the store that has 5,000 newer ones, the graph would follow 5,000 links. With
/// the index it is one subscript into `stores`.
class GraphIndex {
public:
    /// One process's accesses to one location, in program order.
    struct Accesses {
        std::uint8_t process;
        std::vector<EventId> all;
        std::vector<EventId> reads;
    };

    /// Takes in the events that were added since the last call.
    void catch_up(const Graph& graph);
    /// Must be called before the graph loses its last event.
    void pop(const Graph& graph);

    /// One entry for each process that has accessed the location.
    [[nodiscard]] std::span<const Accesses> accesses(std::uint32_t location) const {
        return locations_[location].accesses;
    }
    /// The location's stores, in modification order.
    [[nodiscard]] std::span<const EventId> stores(std::uint32_t location) const {
        return locations_[location].stores;
    }
    /// The event and all that lead to it by program order and reads-from, as a count per process.
    [[nodiscard]] Counts causes(const Graph& graph, EventId id) const;

private:
    struct Location {
        std::vector<Accesses> accesses;
        std::vector<EventId> stores;
    };
    /// Offsets into `counts_`.
    struct Causes {
        /// Where the event's counts of causes in other processes begin. It shares those of the
        /// previous event of its process, unless it reads from an event that they do not include.
        std::uint32_t counts = 0;
        /// The size of `counts_` before the event was added, which `pop` goes back to.
        std::uint32_t size_before = 0;
    };

    Accesses& own_accesses(const Event& access);
    void add_causes(const Graph& graph, const Event& event);

    std::vector<Location> locations_;
    std::vector<Causes> causes_;         // By event.
    std::vector<std::uint32_t> counts_;  // Rows of one count per process. The first row is all 0.
};

}  // namespace confree::check::detail
