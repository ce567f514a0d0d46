#include "state_graph.hpp"

#include <confree/check/base/random.hpp>

#include <algorithm>
#include <bit>
#include <unordered_map>

namespace confree::check::detail::proofs {
namespace {

constexpr std::size_t most_bytes = std::size_t{3} << 30;
/// Per state, beside the state itself: the table while it doubles, and the search for components.
constexpr std::size_t overhead_bytes = 80;

constexpr unsigned victim_moved = 1;
constexpr unsigned floor_rose = 2;
constexpr unsigned both_marks = victim_moved | floor_rose;

unsigned marks_of(const Label& label, std::size_t victim) {
    return (label.process == victim ? victim_moved : 0) | (label.rise != 0 ? floor_rose : 0);
}

}  // namespace

StateGraph::StateGraph(const std::vector<State>& first, Successors successors, Budget& budget)
    : successors_(std::move(successors)), budget_(budget), table_(1024) {
    for (const State& state : first) intern(state);
    first_states_ = states_.size();
}

bool StateGraph::is_full() const {
    return states_.size() * (sizeof(State) + overhead_bytes) + edges_.size() * sizeof(Edge) >
           most_bytes;
}

StateGraph::Node StateGraph::intern(const State& state) {
    const auto find = [&](std::uint32_t hash, const auto& is_it) -> Slot& {
        for (std::size_t at = hash;; ++at) {
            Slot& slot = table_[at & (table_.size() - 1)];
            if (slot.node_plus_one == 0 || (slot.hash == hash && is_it(slot))) return slot;
        }
    };
    if (2 * states_.size() > table_.size()) {
        for (const Slot& old : std::exchange(table_, std::vector<Slot>(2 * table_.size()))) {
            if (old.node_plus_one != 0) find(old.hash, [](const Slot&) { return false; }) = old;
        }
    }
    const std::uint32_t hash = hash_of(state);
    Slot& slot =
        find(hash, [&](const Slot& known) { return states_[known.node_plus_one - 1] == state; });
    if (slot.node_plus_one == 0) {
        states_.push_back(state);
        slot = {hash, static_cast<Node>(states_.size())};
        budget_.count_state();
    }
    return slot.node_plus_one - 1;
}

void StateGraph::explore(std::size_t most_states) {
    std::vector<Transition> transitions;
    while (!is_complete() && states_.size() < most_states && !is_full()) {
        transitions.clear();
        budget_.tick();
        successors_(states_[first_edge_.size() - 1], transitions);
        for (const auto& [target, label] : transitions) edges_.push_back({intern(target), label});
        first_edge_.push_back(static_cast<std::uint32_t>(edges_.size()));
    }
}

std::pair<std::uint32_t, std::uint32_t> StateGraph::edges_of(Node node) const {
    if (node + 1 >= first_edge_.size()) return {0, 0};
    return {first_edge_[node], first_edge_[node + 1]};
}

/// Tarjan's algorithm, on the edges that allow the victim. A component is named by its first node
/// in the order of the search.
std::vector<StateGraph::Node> StateGraph::components(std::size_t victim) const {
    constexpr Node none = ~Node{0};
    struct Frame {
        Node node;
        std::uint32_t edge;
        std::uint32_t low;
    };
    std::vector<Node> component(states_.size(), none);
    std::vector<std::uint32_t> order(states_.size());
    std::vector<Node> open;
    std::vector<Frame> path;
    std::uint32_t visited = 0;
    const auto enter = [&](Node node) {
        budget_.tick();
        open.push_back(node);
        path.push_back({node, edges_of(node).first, order[node] = ++visited});
    };
    for (Node root = 0; root < states_.size(); ++root) {
        if (order[root] == 0) enter(root);
        while (!path.empty()) {
            Frame& top = path.back();
            if (top.edge < edges_of(top.node).second) {
                const Edge& edge = edges_[top.edge++];
                if (!has(edge.label.victims, victim) || component[edge.target] != none) continue;
                if (order[edge.target] == 0) {
                    enter(edge.target);
                } else {
                    top.low = std::min(top.low, order[edge.target]);
                }
                continue;
            }
            const Frame done = top;
            path.pop_back();
            if (!path.empty()) path.back().low = std::min(path.back().low, done.low);
            if (done.low != order[done.node]) continue;
            for (; component[done.node] == none; open.pop_back())
                component[open.back()] = done.node;
        }
    }
    return component;
}

std::optional<StateGraph::Node> StateGraph::first_on_bad_cycle(
    std::size_t victim, const std::vector<Node>& component) const {
    std::vector<std::uint8_t> marks(states_.size());
    for (Node node = 0; node < states_.size(); ++node) {
        for (auto [at, end] = edges_of(node); at < end; ++at) {
            const Edge& edge = edges_[at];
            if (has(edge.label.victims, victim) && component[edge.target] == component[node])
                marks[component[node]] |= marks_of(edge.label, victim);
        }
    }
    const auto found =
        std::ranges::find_if(component, [&](Node name) { return marks[name] == both_marks; });
    if (found == component.end()) return std::nullopt;
    return static_cast<Node>(found - component.begin());
}

bool StateGraph::has_bad_cycle(std::size_t victim) const {
    return first_on_bad_cycle(victim, components(victim)).has_value();
}

std::optional<Lasso> StateGraph::bad_lasso(std::size_t victim) const {
    const std::vector<Node> component = components(victim);
    const auto node = first_on_bad_cycle(victim, component);
    if (!node) return std::nullopt;
    return Lasso{path_to(*node), bad_cycle_through(*node, victim, component)};
}

// States are numbered as they are found, so the first edge that leads to one ends a shortest path.
std::vector<Transition> StateGraph::path_to(Node node) const {
    std::vector<Transition> path;
    while (node >= first_states_) {
        const auto edge = std::ranges::find(edges_, node, &Edge::target);
        path.push_back({states_[node], edge->label});
        node = static_cast<Node>(std::ranges::upper_bound(first_edge_, edge - edges_.begin()) -
                                 first_edge_.begin() - 1);
    }
    std::ranges::reverse(path);
    return path;
}

// A breadth-first search, in which a place is a state with the marks that have been passed.
std::vector<Transition> StateGraph::bad_cycle_through(Node node, std::size_t victim,
                                                      const std::vector<Node>& component) const {
    using Place = std::uint64_t;
    const Place start = Place{node} << 2;
    std::unordered_map<Place, std::pair<Place, Label>> came_from{{start, {}}};
    for (std::deque<Place> queue{start}; !came_from.contains(start | both_marks);
         queue.pop_front()) {
        budget_.tick();
        const Place here = queue.front();
        for (auto [at, end] = edges_of(static_cast<Node>(here >> 2)); at < end; ++at) {
            const Edge& edge = edges_[at];
            if (!has(edge.label.victims, victim) || component[edge.target] != component[node])
                continue;
            const Place next =
                Place{edge.target} << 2 | (here & both_marks) | marks_of(edge.label, victim);
            if (came_from.try_emplace(next, here, edge.label).second) queue.push_back(next);
        }
    }
    std::vector<Transition> cycle;
    for (Place at = start | both_marks; at != start; at = came_from[at].first)
        cycle.push_back({states_[at >> 2], came_from[at].second});
    std::ranges::reverse(cycle);
    return cycle;
}

}  // namespace confree::check::detail::proofs
