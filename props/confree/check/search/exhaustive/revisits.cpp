#include "revisits.hpp"

#include <confree/check/base/run_context.hpp>
#include <confree/check/simulator/memory/graph_index.hpp>

#include <algorithm>
#include <functional>

namespace confree::check::detail {
namespace {

bool among(const Counts& causes, const Event& event) {
    return event.kind == Event::Kind::initial || event.index < causes[event.process];
}

/// Whether the event made the default choice, among the stores that were added before it or are
/// causes.
bool is_maximal(const StampedGraph& from, const Counts& causes, EventId id) {
    const Graph& graph = from.graph;
    const Event& event = graph[id];
    if (event.kind == Event::Kind::local) return event.back == 0;
    if (!event.is_access()) return event.kind != Event::Kind::crashed;
    const auto counts = [&](EventId store) {
        return from.stamps[store] <= from.stamps[id] || among(causes, graph[store]);
    };
    const EventId own = event.kind == Event::Kind::read ? event.source : id;
    for (EventId newer = graph.store_at(event.location); newer != own; newer = graph[newer].older) {
        if (counts(newer)) return false;
    }
    return !event.spurious && counts(own);
}

/// No load with this stamp or an earlier one may be revisited.
std::uint64_t barrier(const StampedGraph& from, const Counts& causes) {
    std::uint64_t latest = 0;
    for (EventId id = from.graph.size(); id-- > 0;) {
        const Event& event = from.graph[id];
        if (among(causes, event)) continue;
        if (from.stamps[id] > latest && !is_maximal(from, causes, id)) latest = from.stamps[id];
        // A store that has revisited a load stays.
        if (event.kind == Event::Kind::read && from.stamps[event.source] > from.stamps[id] &&
            !among(causes, from.graph[event.source])) {
            latest = std::max(latest, from.stamps[event.source]);
        }
    }
    return latest;
}

/// Keeps the causes, and the events with a stamp below `limit`. The locations keep their numbers.
void cut(const StampedGraph& from, const Counts& causes, std::uint64_t limit, StampedGraph& into) {
    struct NewIds : std::vector<EventId> {};
    auto& kept = RunContext::get().part<NewIds>();
    kept.assign(from.graph.size(), absent);
    Graph& graph = into.graph;
    graph.reset(from.graph.processes());
    into.stamps.clear();
    for (EventId id = 0; id < from.graph.size(); ++id) {
        if (from.stamps[id] >= limit && !among(causes, from.graph[id])) continue;
        Event event = from.graph[id];
        kept[id] = graph.size();
        into.stamps.push_back(from.stamps[id]);
        if (event.kind == Event::Kind::initial) {
            graph.add_location(event.value);
            continue;
        }
        if (event.is_access()) {
            EventId below = event.kind == Event::Kind::read ? event.source : event.older;
            while (kept[below] == absent) below = from.graph[below].older;
            event.back = static_cast<std::uint16_t>(graph[graph.store_at(event.location)].position -
                                                    graph[kept[below]].position);
        }
        if (event.source != absent) event.source = kept[event.source];
        graph.push(event);
    }
}

/// Adds the loads of the store's location by other processes, the latest first. In a long graph it
/// leaves out the store's causes, which may be most of them.
void list_foreign_loads(const Graph& graph, const Event& write, std::vector<EventId>& loads) {
    const GraphIndex* index = graph.index();
    if (index == nullptr) {
        for (EventId at = graph.last_access(write.location); at != absent;
             at = graph[at].previous_here) {
            if (graph[at].kind == Event::Kind::read && graph[at].process != write.process)
                loads.push_back(at);
        }
        return;
    }
    const auto first = std::ssize(loads);
    const Counts causes = graph.causes(graph.last_of(write.process));
    const auto is_cause = [&](EventId load) { return among(causes, graph[load]); };
    for (const auto& [process, all, reads] : index->accesses(write.location)) {
        loads.insert(loads.end(), std::ranges::partition_point(reads, is_cause), reads.end());
    }
    std::sort(loads.begin() + first, loads.end(), std::greater());
}

}  // namespace

void list_revisits(const StampedGraph& from, const Event& write, std::vector<EventId>& loads) {
    const Graph& graph = from.graph;
    const auto first = static_cast<std::ptrdiff_t>(loads.size());
    list_foreign_loads(graph, write, loads);
    if (std::ssize(loads) == first) return;
    const Counts causes = graph.causes(graph.last_of(write.process));
    const std::uint64_t latest = barrier(from, causes);
    const auto stays = [&](EventId load) {
        return from.stamps[load] <= latest || among(causes, graph[load]);
    };
    loads.erase(std::remove_if(loads.begin() + first, loads.end(), stays), loads.end());
}

void cut_for_revisit(const StampedGraph& from, const Event& write, EventId load,
                     StampedGraph& into) {
    cut(from, from.graph.causes(from.graph.last_of(write.process)), from.stamps[load], into);
}

void cut_to_causes(const StampedGraph& from, EventId event, StampedGraph& into) {
    cut(from, from.graph.causes(event), 0, into);
}

}  // namespace confree::check::detail
