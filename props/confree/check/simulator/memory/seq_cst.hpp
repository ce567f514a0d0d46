// RC11's axiom for seq_cst: the relation psc has no cycle. seq_cst.cpp gives the definitions of psc
// and of scb, from which it is built. Both use these relations between events:
//
//   sb   program order
//   hb   happens-before
//   mo   modification order: the order of the stores to one location
//   rb   reads-before: from a load to each store that is later in mo than the one it read
//   eco  any chain of reads-from, mo and rb
#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "graph.hpp"

namespace confree::check::detail {

/// Decides whether the last event of a graph, an access, closes a cycle in psc.
///
/// An access passes a store if it is a load that reads an older store, or a store that goes before
/// that one in mo. The graph without the access has no cycle. So it has one with the access exactly
/// if psc leads from the passed stores back to the access, or to a seq_cst fence that happens
/// before it. This class computes what psc reaches from those stores.
///
/// Invariants:
/// - psc includes program order, so the seq_cst events that it reaches are a suffix of each
///   process. One index per process describes them.
/// - Only mo and rb can point to an event that was added earlier. So the search sweeps forward
///   through the events, and goes back only when it follows one of those two.
/// - The sweep leaves out the last event. It can therefore be resumed for a later access that
///   passes the same stores.
///
/// Example: in store buffering, p1 runs `x = 1; y → 0` and p2 runs `y = 1; x → 0`, all seq_cst. The
/// last load passes `x = 1`. The sweep reaches that store, then `y → 0` by sb, then `y = 1` by rb,
/// and then the last load by sb. That is a cycle, so the load may not read 0.
class PscReach {
public:
    /// Starts a search from the stores to the location of `base` that are later than it in mo. With
    /// `from_fence` it looks for a cycle through a seq_cst fence that happens before the access,
    /// and otherwise for one through the access itself.
    void start(const Graph& graph, EventId base, bool from_fence);
    /// Whether there is such a cycle. If the last event is a store and `by_order` is false, the
    /// edges of mo and rb into that store are ignored.
    bool leads_back(const Graph& graph, bool by_order);

private:
    /// A position in a location's mo: at a store, or just after it, where the loads that read it
    /// are.
    struct Rank {
        EventId store = absent;
        bool after = false;
    };
    /// What has been reached in one location, as the positions past which the edges lead. A source
    /// is an access whose edges in scb count as edges of psc from a reached event: either it is
    /// reached itself, or a reached fence happens before it.
    struct Cut {
        std::uint32_t location;
        /// The stores past this position follow, in mo or rb, a source or the access that the
        /// search started from.
        Rank mo;
        Rank source_mo;  ///< The stores past this position follow a source in mo or rb.
        /// The accesses past this position follow, in eco, an access that a reached fence happens
        /// before. A search `from_fence` counts the access that it started from as one.
        Rank eco;
    };

    [[nodiscard]] std::uint32_t number(Rank rank) const;
    [[nodiscard]] std::uint32_t rank_of(const Event& access) const;
    [[nodiscard]] const Cut* find_cut(const Event& access) const;
    [[nodiscard]] bool follows(const std::uint32_t* firsts, const Event& event) const;
    [[nodiscard]] bool fenced(const Event& event) const;
    [[nodiscard]] bool after_source_here(const Event& access) const;
    [[nodiscard]] bool after_source_elsewhere(const Event& access) const;
    [[nodiscard]] bool after_in_program(const Event& event) const;
    [[nodiscard]] bool scb_reaches(const Event& event) const;
    [[nodiscard]] bool reaches_last_process() const;
    bool visit(EventId id);
    void add_source(EventId id, bool after_fence);
    std::size_t lower_cut(Rank rank, bool in_eco);

    const Graph* graph_ = nullptr;
    bool from_fence_ = false;

    // Each of the next four holds, per process, the index of its first event of some kind, or
    // `absent` if it has none.
    Counts reached_;  // The first event that psc reaches.
    Counts fences_;   // The first fence that psc reaches.
    // The first event such that psc reaches every seq_cst fence that the event happens before.
    Counts feeding_;
    // The first event that comes after a reached one in program order, and is not at the location
    // of the event just before it. The hb of scb's term sb|≠loc;hb;sb|≠loc can start there.
    Counts leaving_;

    std::vector<Cut> cuts_;
    // Per cut and process, the index of the process's first source in that location.
    std::vector<std::uint32_t> sources_;
    std::vector<std::uint32_t> cut_of_;  // By location: an index into `cuts_`, or `absent`.
    EventId next_ = absent;              // The next event that the sweep visits.
    EventId again_ = absent;  // The earliest store that another sweep must go back to, or `absent`.
};

/// Keeps the searches of a long graph. A process that goes on passing the same store then pays only
/// for the events that were added since its last try.
class PscMemo {
public:
    PscReach& search_from(const Graph& graph, EventId base, bool from_fence);
    /// Must be called before the graph loses its last event.
    void pop(const Graph& graph) {
        if (graph.size() > swept_) return;
        searches_.clear();
        swept_ = 0;
    }

private:
    std::unordered_map<std::uint64_t, PscReach> searches_;
    EventId swept_ = 0;  // No search has seen an event from this one on.
};

/// Whether the last event, an access, closes a cycle in psc. `memo` may be null.
bool breaks_seq_cst(const Graph& graph, PscMemo* memo);

/// Whether the last event closes a cycle by edges that it would keep if it passed more stores. If
/// so, passing more is forbidden too, which lets the caller bisect. The event must have been added
/// as a relaxed access; `seq_cst` says whether to treat it as a seq_cst one.
bool passes_too_many(const Graph& graph, bool seq_cst, PscMemo* memo);

}  // namespace confree::check::detail
