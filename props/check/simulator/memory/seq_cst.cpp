//   scb = sb ∪ sb|≠loc;hb;sb|≠loc ∪ hb|loc ∪ mo ∪ rb
//   psc = ([SC] ∪ [Fsc];hb?); scb; ([SC] ∪ hb?;[Fsc])  ∪  [Fsc]; (hb ∪ hb;eco;hb); [Fsc]
#include "seq_cst.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace confree::check::detail {
namespace {

/// Finds what psc reaches from the stores that an access has passed. Since psc includes program
/// order, that is a suffix of each process. Only mo and rb can point to an event that was added
/// earlier, so it sweeps forward, and begins again when one of them does.
class PscReach {
public:
    explicit PscReach(const Graph& graph) : graph_(graph), last_(graph.back()) {
        for (Counts* each : {&reached_, &fences_, &feeding_, &leaving_}) {
            std::fill_n(each->begin(), graph.processes(), absent);
        }
        if (cuts_.size() < graph.locations()) cuts_.resize(graph.locations());
    }
    ~PscReach() {
        for (const std::uint32_t location : cut_locations_) cuts_[location] = {};
        cut_locations_.clear();
    }
    PscReach(const PscReach&) = delete;
    PscReach& operator=(const PscReach&) = delete;

    /// Whether it comes back to the last event, or else to a fence that happens before that.
    bool closes_cycle(bool through_fence) {
        cut(last_, through_fence);
        while (again_ != absent) {
            earliest_ = std::min(earliest_, again_);
            for (at_ = std::exchange(again_, absent); at_ < graph_.size(); ++at_) {
                if (graph_[at_].kind == Event::Kind::initial || !visit(graph_[at_])) continue;
                if (through_fence ? fenced(last_) : reached_[last_.process] != absent) return true;
            }
        }
        return false;
    }

private:
    /// In one location: stores past `mo` follow a source in mo or rb, and accesses past `eco`
    /// follow a fenced one in eco.
    struct Cut {
        std::uint32_t mo = absent;
        std::uint32_t eco = absent;
    };

    [[nodiscard]] std::uint32_t rank(const Event& access) const {
        return 2 * graph_.position_of(access) + (access.kind == Event::Kind::read ? 1 : 0);
    }

    [[nodiscard]] bool follows(const Counts& firsts, const Event& event) const {
        for (std::size_t p = 0; p < graph_.processes(); ++p) {
            if (firsts[p] < graph_.known(event, p)) return true;
        }
        return false;
    }
    [[nodiscard]] bool fenced(const Event& event) const {
        return graph_.has_seq_cst_fence() && follows(fences_, event);
    }
    /// Whether an edge of scb from this event is an edge of psc from one that has been reached.
    [[nodiscard]] bool is_source(const Event& event) const {
        return (event.is_seq_cst() && event.index >= reached_[event.process]) || fenced(event);
    }
    [[nodiscard]] bool changes_location(const Event& event) const {
        return event.after_plain || !event.is_access() ||
               graph_[event.previous].location != event.location;
    }

    /// hb|loc. For a store, mo and rb say the same.
    [[nodiscard]] bool after_source_here(const Event& read) const {
        if (cuts_[read.location].mo == absent) return false;
        for (EventId at = read.previous_here; at != absent && at >= earliest_;) {
            const Event& earlier = graph_[at];
            if (earlier.index < graph_.known(read, earlier.process) && is_source(earlier))
                return true;
            at = earlier.previous_here;
        }
        return false;
    }

    /// sb|≠loc;hb;sb|≠loc.
    [[nodiscard]] bool after_source_elsewhere(const Event& event) const {
        if (!follows(leaving_, event)) return false;
        const Event* first = &event;
        while (first->previous != absent && !changes_location(*first))
            first = &graph_[first->previous];
        return first->previous != absent && follows(leaving_, graph_[first->previous]);
    }

    [[nodiscard]] bool scb_reaches(const Event& event) const {
        if (reached_[event.process] < event.index) return true;
        if (event.previous != absent && fenced(graph_[event.previous])) return true;
        if (!event.is_access()) return false;
        const bool here = event.kind == Event::Kind::read
                              ? after_source_here(event)
                              : event.position > cuts_[event.location].mo;
        return here || (event.is_seq_cst() && after_source_elsewhere(event));
    }

    /// True if psc reaches the event.
    bool visit(const Event& event) {
        const auto include = [&](Counts& firsts) {
            firsts[event.process] = std::min(firsts[event.process], event.index);
        };
        if (reached_[event.process] < event.index && changes_location(event)) include(leaving_);
        const bool hit = scb_reaches(event);
        if (hit || (event.is_access() && rank(event) > cuts_[event.location].eco))
            include(feeding_);
        const bool after_fence = fenced(event);
        const bool reached = event.is_seq_cst() &&
                             (event.is_access() ? hit : after_fence || follows(feeding_, event));
        if (reached) include(reached_);
        if (reached && !event.is_access()) include(fences_);
        if ((reached || after_fence) && event.is_access()) cut(event, after_fence);
        return reached;
    }

    void cut(const Event& access, bool after_fence) {
        Cut& cut = cuts_[access.location];
        const std::uint32_t position = graph_.position_of(access);
        if (position >= cut.mo && (!after_fence || rank(access) >= cut.eco)) return;
        if (cut.mo == absent) cut_locations_.push_back(access.location);
        cut.mo = std::min(cut.mo, position);
        if (after_fence) cut.eco = std::min(cut.eco, rank(access));
        for (EventId store = graph_.store_at(access.location); graph_[store].position > position;
             store = graph_[store].older) {
            if (store < at_) again_ = std::min(again_, store);
        }
    }

    const Graph& graph_;
    const Event& last_;
    // Per process, the index of its first event that: psc reaches; is such a fence; makes psc reach
    // the fences that it happens before; follows a reached one, at another location.
    Counts reached_, fences_, feeding_, leaving_;
    EventId at_ = absent;
    EventId again_ = absent;
    EventId earliest_ = absent;

    static inline thread_local std::vector<Cut> kept_cuts;
    static inline thread_local std::vector<std::uint32_t> kept_locations;
    std::vector<Cut>& cuts_ = kept_cuts;
    std::vector<std::uint32_t>& cut_locations_ = kept_locations;
};

}  // namespace

bool breaks_seq_cst(const Graph& graph) {
    if (graph.back().is_seq_cst() && PscReach(graph).closes_cycle(false)) return true;
    return graph.has_seq_cst_fence() && PscReach(graph).closes_cycle(true);
}

}  // namespace confree::check::detail
