// RC11's axiom for seq_cst: the relation psc has no cycle.
#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "graph.hpp"

namespace confree::check::detail {

/// What psc reaches from an access that has passed some stores: a load that misses them, or a store
/// that goes before them. The graph without that access, its last event, has no cycle. So it has
/// one exactly if psc leads from the passed stores back to the access, or to a fence before it.
///
/// psc includes program order, so what it reaches is a suffix of each process. Only mo and rb can
/// point to an event that was added earlier. The search therefore sweeps forward through the
/// events, and goes back when it follows one of those two. It leaves out the last event, and so can
/// be resumed for a later access that passes the same stores.
///
/// In store buffering, `x = 1; y → 0` beside `y = 1; x → 0`, the last load passes `x = 1`. The
/// sweep reaches that store, the load of y after it, by rb `y = 1`, and with it the last load.
class PscReach {
public:
    /// From the stores that are newer than `base`. With `from_fence`, the edges are those of a
    /// seq_cst fence that happens before the access, and otherwise the access's own.
    void start(const Graph& graph, EventId base, bool from_fence);
    /// Without `by_order`, it ignores the edges of mo and rb into a last store.
    bool leads_back(const Graph& graph, bool by_order);

private:
    /// A place in a location's order: at a store, or just after it, where its loads are.
    struct Rank {
        EventId store = absent;
        bool after = false;
    };
    /// What has been reached in one location. A source is an access whose edges in scb are edges of
    /// psc from a reached event: it is reached itself, or a reached fence happens before it.
    struct Cut {
        std::uint32_t location;
        Rank mo;         ///< The stores past this follow a source, or the start, in mo or rb.
        Rank source_mo;  ///< The same without the start.
        Rank eco;        ///< The accesses past this follow in eco one that a fence happens before.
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

    // Per process, the index of the first event of a kind, or `absent`.
    Counts reached_;  // psc reaches it.
    Counts fences_;   // It is a fence, and psc reaches it.
    Counts feeding_;  // psc reaches every seq_cst fence that it happens before.
    Counts leaving_;  // It follows a reached event, at another location than the one before it.

    std::vector<Cut> cuts_;
    std::vector<std::uint32_t> sources_;  // For each cut, per process, its first source there.
    std::vector<std::uint32_t> cut_of_;   // By location: an index into `cuts_`, or `absent`.
    EventId next_ = absent;               // Where the sweep stands,
    EventId again_ = absent;              // and where the next one must begin.
};

/// The searches of a long graph, kept so that a process that goes on missing the same store pays
/// only for the events since its last try.
class PscMemo {
public:
    PscReach& search_from(const Graph& graph, EventId base, bool from_fence);
    /// The graph is about to lose its last event.
    void pop(const Graph& graph) {
        if (graph.size() <= swept_) searches_.clear(), swept_ = 0;
    }

private:
    std::unordered_map<std::uint64_t, PscReach> searches_;
    EventId swept_ = 0;  // No search has seen an event from this one on.
};

/// Whether the last event, an access, closes a cycle. `memo` may be null.
bool breaks_seq_cst(const Graph& graph, PscMemo* memo);

/// Whether it closes one by edges that it would keep if it passed more stores. It was added as a
/// relaxed access, and `seq_cst` says whether to take it for a seq_cst one.
bool passes_too_many(const Graph& graph, bool seq_cst, PscMemo* memo);

}  // namespace confree::check::detail
