// Depth-first search for a linearization of the calls of one key.
//
// It is Wing and Gong's search with Lowe's just-in-time order and memo table. A configuration is a
// state, the calls that are invoked but not yet placed (the open calls), and the pending calls used
// so far. The open call that returns first is the front; only calls invoked by then can be placed.
// A call fits a state if it gives its recorded result there.
//
// An open call is excused once there is a place for it that no other call can notice: where it
// leaves the state as it is, or just before a call that overwrites it. From then on it is optional.
// It can still be placed for its effect, and otherwise keeps the unnoticed place.
//
// Example: a register holds 0, and `read → 1` overlaps `write 1` and returns first. The read is the
// front, and does not fit. So the search places the other open call, the write, and then the read.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "budget_tracker.hpp"
#include "sorted_calls.hpp"

namespace confree::check::detail {

class OrderSearch {
public:
    /// How often a pending call may take effect. `repeatedly` also admits orders that are no
    /// linearizations, so only a violation found with it can be trusted.
    enum class Pending { once, repeatedly };

    /// Only the calls that return by `horizon` have to be placed.
    OrderSearch(ErasedHistory& erased, const SortedCalls& sorted, std::uint64_t horizon,
                Pending pending);

    /// Answers `unknown` after about `quota` steps, or when the tracker's budget runs out. The
    /// order may list a call twice, and then its later position counts.
    Linearization run(BudgetTracker& tracker, std::size_t quota);
    [[nodiscard]] bool used_quota(std::size_t quota) const { return steps_ > quota; }
    /// The longest prefix found so far and the call that could not follow it, as a violation. After
    /// `unknown` this is only a suspicion: an order that was not tried may get further.
    [[nodiscard]] Linearization furthest() const;

private:
    using Index = std::uint32_t;
    static constexpr Index none = ~Index{0};

    /// Twice the call's index in `SortedCalls::completed` (its rank), plus one if it is excused.
    using OpenCall = std::uint32_t;

    /// A configuration. Its state is in `slot_of` its index.
    struct Node {
        Index parent = none;
        Index open_begin = 0;  ///< Where its open calls begin in `open_`. They are sorted by rank.
        Index open_size = 0;
        Index opened = 0;     ///< How many calls of `SortedCalls::by_invocation` have been opened.
        Index placed = none;  ///< Head of a list in `placements_`.
        Index used = none;    ///< Head of a list in `uses_`.
        /// 0 and 1 are the moves of the front, and higher numbers those of other calls. `none` once
        /// all have been tried.
        Index next_move = 0;
        Index hash = 0;
        Index next_in_bucket = none;
        bool remembered = false;
        bool front_fits = false;
        /// No call has yet depended on the move that led here. Overwriting the state now would make
        /// that move pointless, so overwriting calls are not tried.
        bool unobserved = false;
    };
    struct Placement {
        Index call;
        Index previous;
    };
    /// A pending call that has been placed. `on_path` holds until the search backtracks past it.
    struct Use {
        Index group;
        Index member;
        Index previous;
        bool on_path;
    };
    /// Places the open call at `position`, or else the next member of a pending `group`.
    struct Move {
        const SortedCalls::Entry* entry = nullptr;
        Index position = none;
        Index group = none;
    };

    // order_search.cpp
    bool descend(Index at);
    bool descend_by_front(Index at);
    bool enables_a_call(Index at, std::size_t slot);
    [[nodiscard]] Move alternative(const Node& node, Index number) const;
    bool enter(Index at, const Move& move, bool changed);
    bool settle(Node& node, std::size_t slot, bool changed);
    void place(Node& node, Index call);
    void leave(Index at);
    void discard_last();
    [[nodiscard]] std::vector<std::size_t> order(const Node& node) const;
    [[nodiscard]] std::size_t bytes() const;

    // order_memo.cpp
    [[nodiscard]] Index hash(Index at) const;
    void remember(Index at);
    [[nodiscard]] bool is_covered(Index at);
    [[nodiscard]] bool covers(Index seen, Index at) const;

    bool step(std::size_t from, Index call, std::size_t to) {
        ++steps_;
        return erased_.step(from, call, to);
    }
    [[nodiscard]] std::span<const OpenCall> open(const Node& node) const {
        return {open_.data() + node.open_begin, node.open_size};
    }
    [[nodiscard]] Index front_rank(const Node& node) const { return open_[node.open_begin] / 2; }
    [[nodiscard]] const SortedCalls::Entry& entry(OpenCall call) const {
        return sorted_.completed[call / 2];
    }
    static bool excused(OpenCall call) { return call % 2 != 0; }
    static constexpr std::size_t scratch_slot = 1;
    static std::size_t slot_of(std::size_t node) { return node + 2; }

    ErasedHistory& erased_;
    const SortedCalls& sorted_;
    StateTraits traits_;
    std::uint64_t horizon_;
    Pending pending_;
    std::size_t steps_ = 0;
    std::size_t next_budget_check_ = 0;

    std::vector<Node> nodes_;
    std::vector<OpenCall> open_;
    std::vector<Placement> placements_;
    std::vector<Use> uses_;
    /// Per group of pending calls, how many the current path has placed.
    std::vector<Index> used_of_group_;
    Index furthest_ = 0;

    std::vector<Index> buckets_;
    std::size_t remembered_ = 0;
    Index furthest_remembered_rank_ = 0;
};

}  // namespace confree::check::detail
