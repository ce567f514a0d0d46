#include "missing_edges.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "weak_links.hpp"

namespace confree::check::detail {
namespace {

/// Words the changes that a chain of weak links needs.
class Advice {
public:
    Advice(const Graph& graph, const MemoryAccess& origin, EventId target, const LineOfStep& line)
        : graph_(graph), line_(line), links_(weak_links(graph, origin, target)) {}

    [[nodiscard]] MissingEdge edge(const MemoryAccess& origin, const MemoryAccess& later) const {
        MissingEdge edge{origin.step, later.step,
                         fmt::format("Step {} does not happen before step {}:", origin.step + 1,
                                     later.step + 1)};
        if (links_.empty()) {
            edge.explanation += fmt::format(" nothing that p{} has stored since has reached p{}.",
                                            origin.process + 1, later.process + 1);
            return edge;
        }
        edge.link = {graph_[links_.back().store].step, graph_[links_.back().load].step};
        for (const WeakLink& link : links_)
            edge.explanation += (&link == links_.data() ? " " : " Then ") + sentence(link);
        return edge;
    }

    /// In a sequence lock, any of several stores and loads may be the link. A fence serves all.
    [[nodiscard]] std::string fences(const Event& origin, const Event& stale) const {
        if (links_.empty()) return "";
        std::string text;
        if (links_.front().needs_release && graph_[links_.front().store].step != origin.step &&
            graph_[links_.front().store].process == origin.process) {
            text += fmt::format(
                " If other stores of p{} could be read in its place, put a release fence after "
                "step "
                "{}{}.",
                origin.process + 1, origin.step + 1, line_(origin.step));
        }
        if (links_.back().needs_acquire && graph_[links_.back().load].process == stale.process) {
            text += fmt::format(
                " If other loads of p{} could take its place, put an acquire fence before step "
                "{}{}.",
                stale.process + 1, stale.step + 1, line_(stale.step));
        }
        return text;
    }

private:
    [[nodiscard]] std::string sentence(const WeakLink& link) const {
        const Event& store = graph_[link.store];
        const Event& load = graph_[link.load];
        return fmt::format("p{} reads at step {} {}what p{} stored at step {}, but {}{}{}.",
                           load.process + 1, load.step + 1,
                           load.source == link.store ? "" : "an update of ", store.process + 1,
                           store.step + 1, link.needs_release ? demand(store) : "",
                           link.needs_release && link.needs_acquire ? ", and " : "",
                           link.needs_acquire ? demand(load) : "");
    }

    /// `that load is relaxed and needs acquire (queue.hpp:41)`.
    [[nodiscard]] std::string demand(const Event& access) const {
        const bool reads = access.kind == Event::Kind::read;
        const bool failed =
            reads && !access.exclusive && access.request.manner.kind != Manner::Kind::load;
        const char* what = access.exclusive ? "that update"
                           : failed         ? "the failure order of that compare-exchange"
                           : reads          ? "that load"
                                            : "that store";
        const Order needed = access.exclusive && needs_both(access) ? Order::acq_rel
                             : reads                                ? Order::acquire
                                                                    : Order::release;
        return fmt::format("{} is {} and needs {}{}", what, name_of(access.order), name_of(needed),
                           line_(access.step));
    }

    /// Whether an update must keep the other half of acq_rel, or gain it because the same line of
    /// source is on the other side of a link too, as in a count of references.
    [[nodiscard]] bool needs_both(const Event& update) const {
        const bool reads = update.kind == Event::Kind::read;
        if (reads ? releases(update.order) : acquires(update.order)) return true;
        return std::ranges::any_of(links_, [&](const WeakLink& link) {
            const Event& other = graph_[reads ? link.store : link.load];
            return (reads ? link.needs_release : link.needs_acquire) && other.exclusive &&
                   other.location == update.location && line_(other.step) == line_(update.step);
        });
    }

    const Graph& graph_;
    const LineOfStep& line_;
    std::vector<WeakLink> links_;
};

}  // namespace

std::string_view name_of(Order order) {
    static constexpr std::array names{"relaxed", "consume", "acquire", "release",
                                      "acq_rel", "seq_cst", "plain"};
    return names[static_cast<std::size_t>(order)];
}

MissingEdge edge_to_stale(const Graph& graph, EventId access, EventId passed,
                          const LineOfStep& line) {
    const Event& stale = graph[access];
    const Event& store = graph[passed];
    const MemoryAccess origin{store.process, Use::write, store.index + 1, store.step};
    const Advice advice(graph, origin, stale.previous, line);
    MissingEdge edge = advice.edge(origin, {stale.process, Use::read, 0, stale.step});
    if (edge.link) {
        edge.explanation += advice.fences(store, stale);
    } else if (store.is_seq_cst() && stale.is_seq_cst()) {
        edge.explanation +=
            " Both are seq_cst, and the order of such accesses need not be that of the run.";
    } else {
        edge.explanation += fmt::format(
            " They are {}{} and {}{}; without synchronisation, only seq_cst accesses or fences can "
            "order them.",
            name_of(store.order), line(store.step), name_of(stale.order), line(stale.step));
    }
    return edge;
}

MissingEdge edge_of_race(const Graph& graph, const Race& race, const LineOfStep& line) {
    EventId before = graph.last_of(race.later.process);
    while (before != absent && graph[before].step > race.later.step)
        before = graph[before].previous;
    return Advice(graph, race.earlier, before, line).edge(race.earlier, race.later);
}

}  // namespace confree::check::detail
