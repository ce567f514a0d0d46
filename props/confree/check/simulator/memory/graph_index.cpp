#include "graph_index.hpp"

#include <algorithm>

namespace confree::check::detail {

GraphIndex::Accesses& GraphIndex::own_accesses(const Event& access) {
    auto& lists = locations_[access.location].accesses;
    const auto own = std::ranges::find(lists, access.process, &Accesses::process);
    return own != lists.end() ? *own : lists.emplace_back(Accesses{access.process});
}

void GraphIndex::catch_up(const Graph& graph) {
    if (counts_.empty()) counts_.resize(graph.processes());
    for (auto id = static_cast<EventId>(causes_.size()); id < graph.size(); ++id) {
        const Event& event = graph[id];
        add_causes(graph, event);
        if (event.kind == Event::Kind::initial) locations_.push_back({.stores = {id}});
        if (!event.is_access()) continue;
        Accesses& own = own_accesses(event);
        own.all.push_back(id);
        if (event.kind == Event::Kind::read) {
            own.reads.push_back(id);
        } else {
            auto& stores = locations_[event.location].stores;
            stores.insert(stores.end() - event.back, id);
        }
    }
}

void GraphIndex::pop(const Graph& graph) {
    if (causes_.size() < graph.size()) return;
    counts_.resize(causes_.back().size_before);
    causes_.pop_back();
    const Event& event = graph.back();
    if (event.kind == Event::Kind::initial) locations_.pop_back();
    if (!event.is_access()) return;
    Accesses& own = own_accesses(event);
    own.all.pop_back();
    if (event.kind == Event::Kind::read) return own.reads.pop_back();
    auto& stores = locations_[event.location].stores;
    stores.erase(stores.end() - 1 - event.back);
}

void GraphIndex::add_causes(const Graph& graph, const Event& event) {
    const auto end = static_cast<std::uint32_t>(counts_.size());
    const std::uint32_t old = event.previous == absent ? 0 : causes_[event.previous].counts;
    causes_.push_back({old, end});
    if (event.source == absent) return;
    const Event& source = graph[event.source];
    if (source.kind == Event::Kind::initial || source.process == event.process ||
        source.index < counts_[old + source.process]) {
        return;
    }
    const std::uint32_t learnt = causes_[event.source].counts;
    for (std::size_t p = 0; p < graph.processes(); ++p) {
        const std::uint32_t most = std::max(counts_[old + p], counts_[learnt + p]);
        counts_.push_back(most);
    }
    counts_[end + source.process] = source.index + 1;
    causes_.back().counts = end;
}

Counts GraphIndex::causes(const Graph& graph, EventId id) const {
    Counts counts{};
    std::copy_n(&counts_[causes_[id].counts], graph.processes(), counts.begin());
    counts[graph[id].process] = graph[id].index + 1;
    return counts;
}

}  // namespace confree::check::detail
