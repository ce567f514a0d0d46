// The search tree of TruSt, the exhaustive search over the execution graphs of the C++ memory
// model.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include <confree/check/search/explore.hpp>
#include "revisits.hpp"

namespace confree::check::detail {

/// Walks the tree depth first, and hands out one plan at a time.
///
/// A plan is a graph that a run must begin with. After the plan, the run makes default choices: a
/// load reads the newest store, and a store becomes the newest. `grow` takes the graph of that run.
/// `next` then removes its unplanned events one by one, from the last, and makes a new plan of each
/// alternative to the removed event: another store to read, another position in modification order,
/// a spurious failure, a crash, or for a store a revisit of an earlier load (see revisits.hpp).
///
/// Invariants:
/// - No graph is met twice.
/// - Only the path from the root to the current plan is kept, with one Frame for each node on it.
///
/// Example: p1 loads x, and p2 stores 1 to x. The first plan is empty, and in its run the load
/// reads 0 and the store follows. The store can revisit the load, so the second plan is the store
/// and then a load that reads 1. After that run no alternative is left.
class GraphTree {
public:
    GraphTree(const ExploreOptions& options, std::size_t processes)
        : options_(options), processes_(processes) {}

    /// Starts anew, with the empty graph as the plan. No alternatives are tried for the steps of a
    /// run from number `horizon` on.
    void plant(std::size_t horizon);
    /// Moves on to the next plan. False if none is left, or if the search's deadline has passed.
    bool next();

    [[nodiscard]] const StampedGraph& plan() const { return *frames_[depth_]; }
    /// Whether this shard counts the plan's run. Every shard makes the runs near the root, so each
    /// of those is counted by only one of them.
    [[nodiscard]] bool counts() const;
    /// If the plan ends in a load that makes another choice than the default, the process of that
    /// load. No revisit will ever change such a choice.
    [[nodiscard]] std::optional<std::size_t> settled_reader() const { return settled_reader_; }

    /// Adds the first `events` events of the current plan's run to the tree. False if they do not
    /// begin as planned.
    bool grow(const Graph& run, EventId events);

    /// Whether some alternative was not tried, because of the horizon or of the limit on how many
    /// newer stores an access may pass.
    [[nodiscard]] bool cut_short() const { return cut_short_; }

private:
    /// A node of the tree. Its graph loses one event after another, until only the first `planned`
    /// are left.
    struct Frame : StampedGraph {
        EventId planned = 0;
        /// The event that comes after the graph. `choices`, `revisits` and `crash` are the
        /// alternatives to it that are still to be tried.
        Event event;
        std::vector<std::uint16_t> choices;
        std::vector<EventId> revisits;
        bool crash = false;
        std::optional<Event> revisited;  ///< In a revisit, the load that is to read `event`.
        std::uint64_t revisited_stamp = 0;

        /// An estimate of the fraction of the whole tree that lies below this node.
        double share = 1;
        std::uint64_t path = 0;
        std::uint64_t children = 0;
        std::size_t breadth = 1;
    };

    void take_apart(Frame& frame);
    void list_choices(Frame& frame, std::uint16_t first);
    [[nodiscard]] bool may_crash(const Frame& frame) const;
    Frame* child_of(Frame& parent);
    void open_revisit(Frame& parent, EventId load);
    bool plan_crash(Frame& parent);
    bool plan_choice(Frame& parent, std::uint16_t choice);
    bool complete_update(Frame& child);
    [[nodiscard]] bool is_near_root(const Frame& frame) const;

    const ExploreOptions& options_;
    std::size_t processes_;
    std::vector<std::unique_ptr<Frame>> frames_;
    // The index of the plan's frame. The frames beyond it are kept only to reuse their memory.
    std::size_t depth_ = 0;
    std::uint64_t stamp_ = 0;
    std::vector<std::uint64_t> stamps_;
    std::optional<std::size_t> settled_reader_;
    std::size_t horizon_ = 0;
    bool cut_short_ = false;
};

}  // namespace confree::check::detail
