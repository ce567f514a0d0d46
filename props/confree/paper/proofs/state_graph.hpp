// The states that some transitions reach, and the cycles among them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <vector>

#include "abstraction.hpp"

namespace confree::check::detail::proofs {

/// A path from a first state, and a cycle at its end.
struct Lasso {
    std::vector<Transition> stem;
    std::vector<Transition> lap;
};

/// Explores breadth first, and keeps every edge.
///
/// A cycle is bad if it has a step of some victim and a rise of the floor, and all its edges allow
/// that victim. A process without a step in the cycle has crashed.
///
/// For example, in Algorithm 1 p2 commits and returns, p1 catches up, and both are where they were.
/// If their calls commute, that cycle is bad for conflict-freedom, with p1 as its victim.
class StateGraph {
public:
    /// Fills the vector with the transitions to follow from that state.
    using Successors = std::function<void(const State&, std::vector<Transition>&)>;

    StateGraph(const std::vector<State>& first, Successors successors, Budget& budget);

    /// Goes on until nothing is left, or it has about so many states, or 3 GiB are full.
    void explore(std::size_t most_states = SIZE_MAX);
    [[nodiscard]] bool is_complete() const { return first_edge_.size() > states_.size(); }
    [[nodiscard]] bool is_full() const;
    [[nodiscard]] std::size_t size() const { return states_.size(); }

    /// Among the states so far, the first that lies on a bad cycle for that victim, with a short
    /// one.
    [[nodiscard]] std::optional<Lasso> bad_lasso(std::size_t victim) const;
    [[nodiscard]] bool has_bad_cycle(std::size_t victim) const;

private:
    using Node = std::uint32_t;
    struct Edge {
        Node target;
        Label label;
    };
    struct Slot {
        std::uint32_t hash = 0;
        Node node_plus_one = 0;
    };

    Node intern(const State& state);
    [[nodiscard]] std::pair<std::uint32_t, std::uint32_t> edges_of(Node node) const;
    [[nodiscard]] std::vector<Node> components(std::size_t victim) const;
    [[nodiscard]] std::optional<Node> first_on_bad_cycle(std::size_t victim,
                                                         const std::vector<Node>& component) const;
    [[nodiscard]] std::vector<Transition> path_to(Node node) const;
    [[nodiscard]] std::vector<Transition> bad_cycle_through(
        Node node, std::size_t victim, const std::vector<Node>& component) const;

    Successors successors_;
    Budget& budget_;
    std::size_t first_states_ = 0;
    std::deque<State> states_;
    std::deque<Edge> edges_;
    std::vector<std::uint32_t> first_edge_{0};  // Of each state that has been expanded, and an end.
    std::vector<Slot> table_;                   // Open addressing, at most half full.
};

}  // namespace confree::check::detail::proofs
