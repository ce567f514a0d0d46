#include "missing_edges.hpp"

#include <fmt/format.h>

#include <array>

namespace confree::check::detail {
namespace {

/// The last load among the causes of `target` that reads a store which comes after the origin, and
/// still leaves its process ignorant of the origin. Null if there is none.
const Event* broken_link(const Graph& graph, const Touched& origin, EventId target) {
    const Counts causes = graph.causes(target);
    const auto knows = [&](const Event& event) {
        return graph.known(event, origin.process) >= origin.time;
    };
    ProcessSet informed = 0;
    for (EventId at = target + 1; at-- > 0;) {
        const Event& event = graph[at];
        if (event.kind == Event::Kind::initial || event.index >= causes[event.process]) continue;
        if (knows(event)) informed |= only(event.process);
        if (event.kind != Event::Kind::read || event.internal || has(informed, event.process))
            continue;
        const Event& source = graph[event.source];
        if (source.kind != Event::Kind::initial && knows(source)) return &event;
    }
    return nullptr;
}

MissingEdge missing_edge(const Graph& graph, const Touched& origin, const Touched& later,
                         EventId before) {
    MissingEdge edge{
        origin.step, later.step,
        fmt::format("Step {} does not happen before step {}: ", origin.step + 1, later.step + 1)};
    const Event* load = broken_link(graph, origin, before);
    if (load == nullptr) {
        edge.explanation += fmt::format("nothing that p{} has stored since has reached p{}.",
                                        origin.process + 1, later.process + 1);
        return edge;
    }
    const Event& store = graph[load->source];
    const bool released = graph.released(store, origin.process) >= origin.time;
    const bool acquired = acquires(load->order);
    edge.link = {store.step, load->step};
    edge.explanation +=
        fmt::format("p{} reads at step {} what p{} stored at step {}, but ", load->process + 1,
                    load->step + 1, store.process + 1, store.step + 1);
    if (!released)
        edge.explanation += fmt::format("that store is {} and needs release", name_of(store.order));
    if (!released && !acquired) edge.explanation += ", and ";
    if (!acquired)
        edge.explanation += fmt::format("that load is {} and needs acquire", name_of(load->order));
    edge.explanation += '.';
    return edge;
}

}  // namespace

std::string_view name_of(Order order) {
    static constexpr std::array names{"relaxed", "consume", "acquire", "release",
                                      "acq_rel", "seq_cst", "plain"};
    return names[static_cast<std::size_t>(order)];
}

MissingEdge edge_to_stale(const Graph& graph, const Event& access) {
    const Event& passed = graph[graph.store_at(access.location, access.back - 1)];
    MissingEdge edge =
        missing_edge(graph, {passed.process, passed.index + 1, Touch::write, passed.step},
                     {access.process, 0, Touch::read, access.step}, access.previous);
    if (edge.link) return edge;
    edge.explanation +=
        passed.is_seq_cst() && access.is_seq_cst()
            ? " Both are seq_cst, and the order of such accesses need not be that of the run."
            : fmt::format(
                  " They are {} and {}; without synchronisation, only seq_cst accesses or fences "
                  "can "
                  "order them.",
                  name_of(passed.order), name_of(access.order));
    return edge;
}

MissingEdge edge_of_race(const Graph& graph, const Race& race) {
    EventId before = graph.last_of(race.later.process);
    while (before != absent && graph[before].step > race.later.step)
        before = graph[before].previous;
    return missing_edge(graph, race.earlier, race.later, before);
}

}  // namespace confree::check::detail
