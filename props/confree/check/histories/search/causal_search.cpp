// The search for a linearization that respects a partial order of the calls.
#include "causal_search.hpp"

#include <confree/check/base/random.hpp>

#include <algorithm>
#include <unordered_map>

#include "budget_tracker.hpp"

namespace confree::check::detail {
namespace {

/// Searches depth first for an order of the calls that respects a Precedence and gives every
/// recorded result.
///
/// The calls are split into chains: one per process, with its calls that returned, and one for each
/// pending call. A node of the search is a state of the object, and how many calls of each chain
/// have been placed. A move places the next call of one chain.
///
/// Invariants:
/// - A call is placed only after all the calls that precede it.
/// - The calls on the path from the root to a node give their results, and lead to the node's
///   state.
/// - Nodes with the same state and counts allow the same orders, so a memo table drops repeats.
///
/// Example: a cell holds 0, p1 has `write 1`, p2 has `read → 0`, and neither call precedes the
/// other. If the write returned first, it is tried first, and the read then fails. The search goes
/// back to the root, and places the read before the write.
class CausalSearch {
public:
    CausalSearch(ErasedHistory& erased, std::span<const std::size_t> owners,
                 const Precedence& precedence, Backtracking backtracking)
        : erased_(erased),
          precedence_(precedence),
          backtracking_(backtracking),
          chains_(precedence.processes),
          returned_among_(precedence.processes, {0}) {
        for (std::size_t call = 0; call < owners.size(); ++call) {
            const CallShape& shape = shapes_.emplace_back(erased.shape(call));
            auto& returned = returned_among_[owners[call]];
            returned.push_back(returned.back() + (shape.pending ? 0 : 1));
            (shape.pending ? chains_.emplace_back() : chains_[owners[call]]).push_back(call);
            required_ += shape.pending ? 0 : 1;
        }
    }

    Linearization run(const CheckBudget& budget) {
        BudgetTracker tracker(budget, erased_.state_traits().owns_memory);
        erased_.reset(shapes_.size() + 2);
        placed_.assign(chains_.size(), 0);
        nodes_.emplace_back();
        list_moves(0);
        std::size_t furthest = 0;
        for (std::size_t steps = 1; !moves_.empty(); ++steps) {
            if (steps % tracker.check_interval() == 0) {
                tracker.spend(tracker.check_interval());
                if (tracker.out_of_time_or_steps() || tracker.out_of_memory(bytes())) return {};
            }
            const auto [from, chain] = moves_.back();
            moves_.pop_back();
            if (!enter(from, chain)) continue;
            const std::size_t child = nodes_.size() - 1;
            if (nodes_[child].returned > nodes_[furthest].returned) furthest = child;
            if (nodes_[child].returned == required_) break;
            list_moves(child);
        }
        if (nodes_[furthest].returned == required_) return {Verdict::ok, order(furthest)};
        return {Verdict::violation, order(furthest), stuck(furthest)};
    }

private:
    /// The state of the node with index n is in slot n of the ErasedHistory.
    struct Node {
        std::size_t parent = 0;
        std::size_t call = 0;
        std::size_t returned = 0;
    };

    [[nodiscard]] std::span<const std::uint32_t> placed(std::size_t node) const {
        return {placed_.data() + node * chains_.size(), chains_.size()};
    }
    [[nodiscard]] std::size_t next_call(std::size_t node, std::size_t chain) const {
        return chains_[chain][placed(node)[chain]];
    }

    [[nodiscard]] bool ready(std::size_t node, std::size_t chain) const {
        if (placed(node)[chain] == chains_[chain].size()) return false;
        const auto needed = precedence_.of(next_call(node, chain));
        for (std::size_t p = 0; p < needed.size(); ++p) {
            if (placed(node)[p] < returned_among_[p][needed[p]]) return false;
        }
        return true;
    }

    /// The call that returned first is tried first.
    void list_moves(std::size_t node) {
        const auto first = static_cast<std::ptrdiff_t>(moves_.size());
        for (std::size_t chain = 0; chain < chains_.size(); ++chain) {
            if (ready(node, chain)) moves_.emplace_back(node, chain);
        }
        std::sort(moves_.begin() + first, moves_.end(), [&](const auto& a, const auto& b) {
            return std::pair(shapes_[next_call(node, a.second)].returned, a.second) >
                   std::pair(shapes_[next_call(node, b.second)].returned, b.second);
        });
    }

    bool enter(std::size_t from, std::size_t chain) {
        const std::size_t call = next_call(from, chain);
        const std::size_t child = nodes_.size();
        if (!erased_.step(from, call, child)) return false;
        const CallShape& shape = shapes_[call];
        if (shape.pending && erased_.same(from, child)) return false;
        if (backtracking_ == Backtracking::needless || shape.effect == Effect::reads) {
            while (!moves_.empty() && moves_.back().first == from) moves_.pop_back();
        }
        placed_.resize((child + 1) * chains_.size());
        std::ranges::copy(placed(from), &placed_[child * chains_.size()]);
        ++placed_[child * chains_.size() + chain];
        if (backtracking_ == Backtracking::needed && met_before(child)) return false;
        nodes_.push_back({from, call, nodes_[from].returned + (shape.pending ? 0 : 1)});
        return true;
    }

    bool met_before(std::size_t node) {
        if (!erased_.state_traits().comparable) return false;
        std::uint64_t hash = erased_.hash(node);
        for (const std::uint32_t count : placed(node)) hash = mix(hash, count);
        // States may all have one hash, so only a few of them are compared.
        constexpr int most_compared = 64;
        auto [known, end] = met_.equal_range(hash);
        for (int compared = 0; known != end; ++known) {
            if (++compared > most_compared) return false;
            const std::size_t other = known->second;
            if (std::ranges::equal(placed(other), placed(node)) && erased_.same(other, node))
                return true;
        }
        met_.emplace(hash, node);
        return false;
    }

    [[nodiscard]] std::vector<std::size_t> order(std::size_t node) const {
        std::vector<std::size_t> calls;
        for (; node != 0; node = nodes_[node].parent) calls.push_back(nodes_[node].call);
        std::reverse(calls.begin(), calls.end());
        return calls;
    }

    /// Among the calls that returned and are not placed at the node, the one that returned first.
    [[nodiscard]] std::size_t stuck(std::size_t node) const {
        std::optional<std::size_t> first;
        for (std::size_t chain = 0; chain < precedence_.processes; ++chain) {
            if (placed(node)[chain] == chains_[chain].size()) continue;
            const std::size_t call = next_call(node, chain);
            if (!first || shapes_[call].returned < shapes_[*first].returned) first = call;
        }
        return first.value_or(0);
    }

    [[nodiscard]] std::size_t bytes() const {
        constexpr std::size_t table_entry = 48;
        return 2 * nodes_.size() *
               (sizeof(Node) + erased_.state_traits().bytes + table_entry +
                chains_.size() * sizeof(std::uint32_t));
    }

    ErasedHistory& erased_;
    const Precedence& precedence_;
    Backtracking backtracking_;
    std::vector<CallShape> shapes_;
    // First a chain per process, with its calls that returned. Then a chain for each pending call.
    std::vector<std::vector<std::size_t>> chains_;
    // Entry [p][n] is how many of the first n calls of process p returned.
    std::vector<std::vector<std::uint32_t>> returned_among_;
    // The number of calls that returned. A linearization must place them all.
    std::size_t required_ = 0;

    std::vector<Node> nodes_;
    std::vector<std::uint32_t> placed_;  // Per node and chain, the number of calls placed.
    // The moves still to try, each a node and a chain.
    std::vector<std::pair<std::size_t, std::size_t>> moves_;
    std::unordered_multimap<std::uint64_t, std::size_t> met_;
};

}  // namespace

Linearization causal_search(ErasedHistory& erased, std::span<const std::size_t> owners,
                            const Precedence& precedence, const CheckBudget& budget,
                            Backtracking backtracking) {
    return CausalSearch(erased, owners, precedence, backtracking).run(budget);
}

}  // namespace confree::check::detail
