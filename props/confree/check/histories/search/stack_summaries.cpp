#include "stack_summaries.hpp"

#include <confree/check/base/random.hpp>

#include <algorithm>
#include <numeric>
#include <unordered_map>
#include <unordered_set>

#include "budget_tracker.hpp"

namespace confree::check::detail {
namespace {

/// Searches the orders of a stack's calls without ever storing a whole stack.
///
/// A frame stands for one value on the stack, pushed when a certain set of calls had been placed.
/// It lists the pushes that enter it, and its exits: the ways found so far to pop that value. A
/// state is a frame, whose value is on top, and the set of calls placed.
///
/// Invariants:
/// - Each state is visited once.
/// - Each push into a frame has been combined with each exit of that frame, whichever was found
///   first. The combination is a state of the frame that the push came from.
///
/// Example: `push a` and `push b` overlap, and `push c`, `pop → c` and the pops of a and b follow.
/// The stacks [a b] and [b a] have placed the same calls, so both enter one frame for c. Its pop is
/// searched once, and leads back to a state with b on top and to one with a on top.
class SummarySearch {
public:
    explicit SummarySearch(const History<NumberedStack>& history) {
        std::vector<bool> is_popped(history.size());
        for (const auto& call : history) {
            if (call.result && *call.result) is_popped[**call.result] = true;
        }
        for (Index index = 0; index < history.size(); ++index) {
            const auto& [process, op, result, invoked, returned] = history[index];
            Entry entry{index, invoked, result ? returned : never, Kind::pop_unknown};
            if (op.pushed) {
                // Values that no pop returns all behave alike, so they get one number. A pending
                // push of such a value helps no other call, and is left out.
                if (!result && !is_popped[*op.pushed]) continue;
                entry.kind = result && *result ? Kind::impossible : Kind::push;
                entry.value = is_popped[*op.pushed] ? *op.pushed : history.size();
            } else if (result) {
                entry.kind = *result ? Kind::pop_value : Kind::pop_nothing;
                entry.value = result->value_or(0);
            }
            calls_.push_back(entry);
        }
        std::stable_sort(calls_.begin(), calls_.end(),
                         [](const Entry& a, const Entry& b) { return a.returned < b.returned; });
        by_invocation_.resize(calls_.size());
        std::iota(by_invocation_.begin(), by_invocation_.end(), 0);
        std::stable_sort(by_invocation_.begin(), by_invocation_.end(),
                         [&](Index a, Index b) { return calls_[a].invoked < calls_[b].invoked; });
        pushed_from_.assign(history.size() + 1, none);
    }

    CheckResult run(const CheckBudget& budget) {
        BudgetTracker tracker(budget, false);
        frames_.emplace_back();
        visit({bottom, number_of({})});
        for (std::size_t next_budget_check = 0; deadline(furthest_) != never;) {
            if (moves_.empty()) {
                return {{Verdict::violation, order(furthest_), calls_[open(furthest_)[0]].call}};
            }
            if (steps_ >= next_budget_check) {
                next_budget_check = tracker.check_interval();
                tracker.spend(std::exchange(steps_, 0));
                if (tracker.out_of_time_or_steps() || tracker.out_of_memory(bytes()))
                    return {{}, tracker.shortage()};
            }
            const Move move = moves_.back();
            moves_.pop_back();
            make(move);
        }
        return {{Verdict::ok, order(furthest_)}};
    }

private:
    using Index = std::uint32_t;
    static constexpr Index none = ~Index{0};
    static constexpr Index bottom = 0;  ///< The frame of the empty stack.

    enum class Kind { push, pop_value, pop_nothing, pop_unknown, impossible };
    struct Entry {
        Index call;
        std::uint64_t invoked;
        std::uint64_t returned;
        Kind kind;
        std::size_t value = 0;
    };

    /// A set of placed calls: the first `opened` calls in order of invocation, less the `open`
    /// ones.
    struct PlacedSet {
        Index opened = 0;
        /// Sorted indices into `calls_`. None of these calls was invoked after another of them
        /// returned.
        std::vector<Index> open;
        bool operator==(const PlacedSet&) const = default;
    };
    struct PlacedSetHash {
        std::size_t operator()(const PlacedSet& placed) const {
            std::uint64_t hash = placed.opened;
            for (const auto call : placed.open) hash = mix(hash, call);
            return hash;
        }
    };

    /// Places a call after a state.
    struct Move {
        Index state = none;
        Index call = none;
    };
    struct Exit {
        Move pop;
        Index placed;
    };
    /// One value, pushed with one set of calls placed, whatever lies beneath it on the stack.
    struct Frame {
        std::size_t value = 0;
        std::vector<Move> pushes;
        std::vector<Exit> exits;
    };
    /// The value of `frame` can be on top of the stack when the set with the number `placed` has
    /// been placed.
    struct State {
        Index frame;
        Index placed;
        /// The move from an earlier state of the same frame. Empty in a frame's first state.
        Move move;
        Move pop;  ///< If `move` is a push, the pop that took its value away again.
    };

    static std::uint64_t key_of(std::uint64_t high, Index low) { return high << 32 | low; }

    [[nodiscard]] const std::vector<Index>& open(Index state) const {
        return placed_sets_[states_[state].placed]->open;
    }
    [[nodiscard]] std::uint64_t first_return(const std::vector<Index>& calls) const {
        return calls.empty() ? never : calls_[calls[0]].returned;
    }
    [[nodiscard]] std::uint64_t deadline(Index state) const { return first_return(open(state)); }

    /// Opens the calls that may now come next, and returns the number of the resulting set.
    Index number_of(PlacedSet placed) {
        auto& [opened, calls] = placed;
        for (; opened < by_invocation_.size(); ++opened) {
            const auto call = by_invocation_[opened];
            if (calls_[call].invoked > first_return(calls)) break;
            calls.insert(std::lower_bound(calls.begin(), calls.end(), call), call);
        }
        const auto [known, is_new] =
            placed_set_numbers_.try_emplace(std::move(placed), placed_sets_.size());
        if (is_new) {
            placed_sets_.push_back(&known->first);
            listed_ += known->first.open.capacity();
        }
        return known->second;
    }

    // Of equal calls only the first to return is tried, since they can swap places. A pop that
    // finds nothing is placed as soon as it fits, since no other call can notice it.
    void visit(const State& state) {
        ++steps_;
        if (!visited_.insert(key_of(state.frame, state.placed)).second) return;
        const auto at = static_cast<Index>(states_.size());
        states_.push_back(state);
        if (deadline(at) > deadline(furthest_)) furthest_ = at;
        const auto first = static_cast<std::ptrdiff_t>(moves_.size());
        bool pops_value = state.frame == bottom;
        bool pops_unknown = state.frame == bottom;
        steps_ += open(at).size();
        for (const auto call : open(at)) {
            const auto& [index, invoked, returned, kind, value] = calls_[call];
            if (kind == Kind::pop_nothing && state.frame == bottom) {
                moves_.resize(first);
                moves_.push_back({at, call});
                return;
            }
            if ((kind == Kind::push && std::exchange(pushed_from_[value], at) != at) ||
                (kind == Kind::pop_value && value == frames_[state.frame].value &&
                 !std::exchange(pops_value, true)) ||
                (kind == Kind::pop_unknown && !std::exchange(pops_unknown, true)))
                moves_.push_back({at, call});
        }
        std::reverse(moves_.begin() + first, moves_.end());  // The first to return is tried first.
    }

    void make(const Move& move) {
        const Index from = states_[move.state].frame;
        PlacedSet after = *placed_sets_[states_[move.state].placed];
        std::erase(after.open, move.call);
        const Index placed = number_of(std::move(after));
        const Entry& call = calls_[move.call];
        if (call.kind == Kind::pop_nothing) return visit({from, placed, move});
        ++links_;
        if (call.kind != Kind::push) {
            frames_[from].exits.push_back({move, placed});
            for (const auto& push : frames_[from].pushes)
                visit({states_[push.state].frame, placed, push, move});
            return;
        }
        const auto [known, is_new] =
            frame_numbers_.try_emplace(key_of(call.value, placed), frames_.size());
        if (is_new) frames_.push_back({call.value});
        frames_[known->second].pushes.push_back(move);
        if (is_new) return visit({known->second, placed});
        for (const auto& exit : frames_[known->second].exits)
            visit({from, exit.placed, move, exit.pop});
    }

    // Rebuilds the order backwards from a state. At a pop the walk enters the frame that the pop
    // ends. From that frame's first state it goes on to the matching push, which `pushes_ahead` has
    // kept.
    [[nodiscard]] std::vector<std::size_t> order(Index at) const {
        std::vector<std::size_t> calls;
        std::vector<Move> pushes_ahead;
        while (at != 0) {
            const State& state = states_[at];
            Move move = state.move;
            if (state.pop.call != none) {
                pushes_ahead.push_back(std::exchange(move, state.pop));
            } else if (move.call == none && pushes_ahead.empty()) {
                move = frames_[state.frame].pushes[0];
            } else if (move.call == none) {
                move = pushes_ahead.back();
                pushes_ahead.pop_back();
            }
            calls.push_back(calls_[move.call].call);
            at = move.state;
        }
        std::reverse(calls.begin(), calls.end());
        return calls;
    }

    // Vectors may have twice the room that they use.
    [[nodiscard]] std::size_t bytes() const {
        constexpr std::size_t table_entry = 48;
        return states_.size() * (2 * sizeof(State) + table_entry) +
               frames_.size() * (2 * sizeof(Frame) + 2 * table_entry) +
               placed_sets_.size() * (sizeof(PlacedSet) + 2 * table_entry) +
               listed_ * sizeof(Index) + 2 * (links_ * sizeof(Exit) + moves_.size() * sizeof(Move));
    }

    std::vector<Entry> calls_;          // In order of return, with the pending ones last.
    std::vector<Index> by_invocation_;  // Indices into `calls_`, in order of invocation.
    std::vector<Index> pushed_from_;    // Per value, the last state that listed a push of it.
    std::unordered_map<PlacedSet, Index, PlacedSetHash> placed_set_numbers_;
    std::vector<const PlacedSet*> placed_sets_;
    std::unordered_map<std::uint64_t, Index> frame_numbers_;
    std::vector<Frame> frames_;
    std::unordered_set<std::uint64_t> visited_;
    std::vector<State> states_;
    std::vector<Move> moves_;  // The moves still to try.
    Index furthest_ = 0;
    std::size_t steps_ = 0;   // Since the budget was last checked.
    std::size_t listed_ = 0;  // Open calls, in all placed sets.
    std::size_t links_ = 0;   // Pushes and exits, in all frames.
};

}  // namespace

CheckResult search_with_summaries(const History<NumberedStack>& history,
                                  const CheckBudget& budget) {
    try {
        return SummarySearch(history).run(budget);
    } catch (const std::bad_alloc&) {
        return {};
    }
}

}  // namespace confree::check::detail
