//   scb = sb ∪ sb|≠loc;hb;sb|≠loc ∪ hb|loc ∪ mo ∪ rb
//   psc = ([SC] ∪ [Fsc];hb?); scb; ([SC] ∪ hb?;[Fsc])  ∪  [Fsc]; (hb ∪ hb;eco;hb); [Fsc]
#include "seq_cst.hpp"

#include <confree/check/base/run_context.hpp>

#include <algorithm>
#include <utility>

namespace confree::check::detail {

void PscReach::start(const Graph& graph, EventId base, bool from_fence) {
    graph_ = &graph;
    from_fence_ = from_fence;
    for (Counts* each : {&reached_, &fences_, &feeding_, &leaving_}) {
        std::fill_n(each->begin(), graph.processes(), absent);
    }
    for (const Cut& cut : cuts_) cut_of_[cut.location] = absent;
    cuts_.clear();
    sources_.clear();
    next_ = graph.size() - 1;
    again_ = absent;
    lower_cut({base, true}, from_fence);
}

bool PscReach::leads_back(const Graph& graph, bool by_order) {
    graph_ = &graph;
    if (reaches_last_process()) return true;
    for (const EventId end = graph.size() - 1;; next_ = std::exchange(again_, absent)) {
        while (next_ < end) {
            if (visit(next_++) && reaches_last_process()) return true;
        }
        if (again_ == absent) break;
    }
    if (from_fence_) return false;
    const Event& last = graph.back();
    if (after_in_program(last) || after_source_here(last) || after_source_elsewhere(last))
        return true;
    return by_order && last.kind == Event::Kind::write &&
           rank_of(last) > number(find_cut(last)->source_mo);
}

bool PscReach::reaches_last_process() const {
    const Event& last = graph_->back();
    return from_fence_ ? fenced(last) : reached_[last.process] != absent;
}

/// Positions change when a store is put before others, so they are looked up each time.
inline std::uint32_t PscReach::number(Rank rank) const {
    return rank.store == absent ? absent
                                : 2 * (*graph_)[rank.store].position + (rank.after ? 1 : 0);
}

inline std::uint32_t PscReach::rank_of(const Event& access) const {
    return 2 * graph_->position_of(access) + (access.kind == Event::Kind::read ? 1 : 0);
}

/// Null if nothing has been reached in its location.
inline const PscReach::Cut* PscReach::find_cut(const Event& access) const {
    const bool known = access.location < cut_of_.size() && cut_of_[access.location] != absent;
    return known ? &cuts_[cut_of_[access.location]] : nullptr;
}

/// Whether one of those first events happens before this one, or is this one.
inline bool PscReach::follows(const std::uint32_t* firsts, const Event& event) const {
    for (std::size_t p = 0; p < graph_->processes(); ++p) {
        if (firsts[p] < graph_->known(event, p)) return true;
    }
    return false;
}

inline bool PscReach::fenced(const Event& event) const {
    return graph_->has_seq_cst_fence() && follows(fences_.data(), event);
}

/// sb.
inline bool PscReach::after_in_program(const Event& event) const {
    return reached_[event.process] < event.index ||
           (event.previous != absent && fenced((*graph_)[event.previous]));
}

/// hb|loc.
inline bool PscReach::after_source_here(const Event& access) const {
    return find_cut(access) != nullptr &&
           follows(&sources_[cut_of_[access.location] * graph_->processes()], access);
}

/// sb|≠loc;hb;sb|≠loc.
inline bool PscReach::after_source_elsewhere(const Event& access) const {
    return access.previous_elsewhere != absent &&
           follows(leaving_.data(), (*graph_)[access.previous_elsewhere]);
}

inline bool PscReach::scb_reaches(const Event& event) const {
    if (after_in_program(event)) return true;
    if (!event.is_access()) return false;
    // For a store, mo and rb include hb|loc.
    const Cut* cut = find_cut(event);
    if (cut != nullptr && (event.kind == Event::Kind::read ? after_source_here(event)
                                                           : rank_of(event) > number(cut->mo))) {
        return true;
    }
    return event.is_seq_cst() && after_source_elsewhere(event);
}

/// True if psc reaches the event.
bool PscReach::visit(EventId id) {
    const Event& event = (*graph_)[id];
    if (event.kind == Event::Kind::initial) return false;
    const auto include = [&](Counts& firsts) {
        firsts[event.process] = std::min(firsts[event.process], event.index);
    };
    if (reached_[event.process] < event.index && event.previous_elsewhere == event.previous)
        include(leaving_);
    const bool hit = scb_reaches(event);
    const Cut* cut = event.is_access() ? find_cut(event) : nullptr;
    if (hit || (cut != nullptr && rank_of(event) > number(cut->eco))) include(feeding_);
    const bool after_fence = fenced(event);
    const bool reached = event.is_seq_cst() &&
                         (event.is_access() ? hit : after_fence || follows(feeding_.data(), event));
    if (reached) include(reached_);
    if (reached && !event.is_access()) include(fences_);
    if ((reached || after_fence) && event.is_access() && !event.is_bookkeeping)
        add_source(id, after_fence);
    return reached;
}

void PscReach::add_source(EventId id, bool after_fence) {
    const Event& access = (*graph_)[id];
    const bool reads = access.kind == Event::Kind::read;
    const Rank rank{reads ? access.source : id, reads};
    const std::size_t at = lower_cut(rank, after_fence);
    if (number(rank) < number(cuts_[at].source_mo)) cuts_[at].source_mo = rank;
    std::uint32_t& first = sources_[at * graph_->processes() + access.process];
    first = std::min(first, access.index);
}

/// Gives the index of the location's cut. The sweep must come back to the stores that are now past
/// the cut and that it has passed.
std::size_t PscReach::lower_cut(Rank rank, bool in_eco) {
    const Graph& graph = *graph_;
    const std::uint32_t location = graph[rank.store].location;
    if (cut_of_.size() <= location) cut_of_.resize(graph.locations(), absent);
    if (cut_of_[location] == absent) {
        cut_of_[location] = static_cast<std::uint32_t>(cuts_.size());
        cuts_.push_back({location});
        sources_.resize(sources_.size() + graph.processes(), absent);
    }
    Cut& cut = cuts_[cut_of_[location]];
    const bool lowers_mo = number(rank) < number(cut.mo);
    const bool lowers_eco = in_eco && number(rank) < number(cut.eco);
    if (lowers_mo) cut.mo = rank;
    if (lowers_eco) cut.eco = rank;
    if (lowers_mo || lowers_eco) {
        for (EventId store = graph.store_at(location); store != rank.store;
             store = graph[store].older) {
            if (store < next_) again_ = std::min(again_, store);
        }
    }
    return cut_of_[location];
}

PscReach& PscMemo::search_from(const Graph& graph, EventId base, bool from_fence) {
    // Enough for each of many processes to try a few dozen stores.
    constexpr std::size_t most_kept = 1024;
    if (searches_.size() >= most_kept) searches_.clear();
    swept_ = std::max(swept_, graph.size() - 1);
    const auto [kept, fresh] = searches_.try_emplace(2ULL * base + (from_fence ? 1 : 0));
    if (fresh) kept->second.start(graph, base, from_fence);
    return kept->second;
}

namespace {

bool closes_cycle(const Graph& graph, bool seq_cst, bool by_order, PscMemo* memo) {
    // A search that passes fewer events is cheaper to repeat than to keep.
    constexpr EventId worth_keeping = 256;
    const Event& last = graph.back();
    const EventId base = last.kind == Event::Kind::read ? last.source : last.older;
    const auto leads_back = [&](bool from_fence) {
        if (memo != nullptr && graph.size() - base > worth_keeping)
            return memo->search_from(graph, base, from_fence).leads_back(graph, by_order);
        auto& reused = RunContext::get().part<PscReach>();
        reused.start(graph, base, from_fence);
        return reused.leads_back(graph, by_order);
    };
    return (seq_cst && leads_back(false)) || (graph.has_seq_cst_fence() && leads_back(true));
}

}  // namespace

bool breaks_seq_cst(const Graph& graph, PscMemo* memo) {
    return closes_cycle(graph, graph.back().is_seq_cst(), true, memo);
}

bool passes_too_many(const Graph& graph, bool seq_cst, PscMemo* memo) {
    return closes_cycle(graph, seq_cst, false, memo);
}

}  // namespace confree::check::detail
