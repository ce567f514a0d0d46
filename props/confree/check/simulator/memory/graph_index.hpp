// Answers in logarithmic time what a walk through a long execution graph would answer.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "graph.hpp"

namespace confree::check::detail {

/// A graph links its events in lists, which are cheap to extend and to copy, and quick to walk in
/// the short runs that make up most searches. In a long run each walk may pass most of the events.
/// So a long graph builds this index when it is first asked, and keeps it up from then on.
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
    /// The graph is about to lose its last event.
    void pop(const Graph& graph);

    /// For each process that has accessed the location.
    [[nodiscard]] std::span<const Accesses> accesses(std::uint32_t location) const {
        return locations_[location].accesses;
    }
    /// In modification order.
    [[nodiscard]] std::span<const EventId> stores(std::uint32_t location) const {
        return locations_[location].stores;
    }
    /// As `Graph::causes`.
    [[nodiscard]] Counts causes(const Graph& graph, EventId id) const;

private:
    struct Location {
        std::vector<Accesses> accesses;
        std::vector<EventId> stores;
    };
    /// Offsets into `counts_`.
    struct Causes {
        std::uint32_t counts = 0;  ///< Of other processes. Shared until the process reads news.
        std::uint32_t size_before = 0;
    };

    Accesses& own_accesses(const Event& access);
    void add_causes(const Graph& graph, const Event& event);

    std::vector<Location> locations_;
    std::vector<Causes> causes_;         // By event.
    std::vector<std::uint32_t> counts_;  // A word per process each. The first are all 0.
};

}  // namespace confree::check::detail
