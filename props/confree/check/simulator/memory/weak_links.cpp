#include "weak_links.hpp"

#include <algorithm>
#include <array>

namespace confree::check::detail {
namespace {

/// Computes happens-before as `Graph::push` does, but in place of whether an event knows the origin
/// it keeps the number of orders that must change for that, and the chain that they are on.
class CheapestChain {
public:
    CheapestChain(const Graph& graph, const MemoryAccess& origin)
        : graph_(graph), origin_(origin) {}

    std::vector<WeakLink> to(EventId target) {
        first_ = target;
        while (first_ > 0 && (graph_[first_ - 1].kind == Event::Kind::initial ||
                              graph_[first_ - 1].step >= origin_.step)) {
            --first_;
        }
        events_.resize(target + 1 - first_);
        for (EventId id = first_; id <= target; ++id) visit(id);
        std::vector<WeakLink> chain;
        for (auto at = events_.back().known.link; at != absent; at = links_[at].earlier)
            chain.push_back(links_[at].link);
        std::ranges::reverse(chain);
        return chain;
    }

private:
    static constexpr std::uint32_t unreachable = absent / 2;

    struct Chain {
        std::uint32_t changes = unreachable;
        std::uint32_t link = absent;  ///< Its last weak link.
        /// While it is between a store and the acquiring side: that store, and any load of it.
        EventId store = absent;
        EventId load = absent;
        bool needs_release = false;
    };
    struct Link {
        WeakLink link;
        std::uint32_t earlier;
    };
    struct OfEvent {
        Chain known;     ///< To the event itself.
        Chain released;  ///< To whoever synchronises with it.
    };
    struct OfProcess {
        Chain known;
        Chain fenced;  ///< To its last release fence.
        Chain loaded;  ///< To a store that it has read, which an acquire fence would complete.
    };

    static void keep_cheaper(Chain& kept, const Chain& other) {
        if (other.changes < kept.changes) kept = other;
    }
    /// The orders within locks and waits are not the user's to change.
    static std::uint32_t cost(const Event& access, bool strong_enough) {
        if (strong_enough) return 0;
        return access.internal || access.order == Order::plain ? unreachable : 1;
    }

    [[nodiscard]] OfEvent of(EventId id) const {
        return id < first_ ? OfEvent() : events_[id - first_];
    }

    void visit(EventId id) {
        const Event& event = graph_[id];
        if (event.kind == Event::Kind::initial) return;
        OfProcess& me = processes_[event.process];
        if (event.process == origin_.process && event.index + 1 >= origin_.time) me.known = {0};
        if (event.kind == Event::Kind::write) {
            events_[id - first_].released = release(me, id);
        } else if (event.kind == Event::Kind::read && event.order != Order::plain) {
            Chain read = of(event.source).released;
            read.load = id;
            keep_cheaper(me.loaded, read);
            acquire(me, read, cost(event, acquires(event.order)));
        } else if (event.kind == Event::Kind::fence) {
            if (acquires(event.order)) acquire(me, me.loaded, 0);
            if (releases(event.order)) me.fenced = me.known;
        } else if (event.kind != Event::Kind::read && event.source != absent) {
            keep_cheaper(me.known, of(event.source).known);  // A hand-off, a start or a join.
        }
        events_[id - first_].known = me.known;
    }

    [[nodiscard]] Chain release(const OfProcess& me, EventId id) const {
        const Event& store = graph_[id];
        if (store.order == Order::plain) return {};
        // An update continues the release sequence of the store that it has read.
        Chain best = store.exclusive ? of(graph_[store.previous].source).released : Chain();
        keep_cheaper(best, {me.fenced.changes, me.fenced.link, id});
        const std::uint32_t more = cost(store, releases(store.order));
        keep_cheaper(best, {me.known.changes + more, me.known.link, id, absent, more != 0});
        return best;
    }

    void acquire(OfProcess& me, const Chain& read, std::uint32_t more) {
        if (read.changes + more >= me.known.changes) return;
        me.known = {read.changes + more, read.link};
        if (more == 0 && !read.needs_release) return;
        me.known.link = static_cast<std::uint32_t>(links_.size());
        links_.push_back({{read.store, read.load, read.needs_release, more != 0}, read.link});
    }

    const Graph& graph_;
    const MemoryAccess& origin_;
    EventId first_ = 0;            // No earlier event comes after the origin.
    std::vector<OfEvent> events_;  // From `first_` on.
    std::array<OfProcess, limits::processes> processes_;
    std::vector<Link> links_;
};

}  // namespace

std::vector<WeakLink> weak_links(const Graph& graph, const MemoryAccess& origin, EventId target) {
    if (target == absent) return {};
    return CheapestChain(graph, origin).to(target);
}

}  // namespace confree::check::detail
