// A finite system that can follow every run of Algorithm 1 or 3. docs/proofs.md has the argument.
#pragma once

#include <confree/check/base/random.hpp>

#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "decisions.hpp"

namespace confree::check::detail::proofs {

inline constexpr std::size_t largest_window = 3;

/// What a process does next.
enum class Phase : std::uint8_t {
    idle,       ///< It begins a call: Algorithm 3 writes M, and Algorithm 1 reads S.
    resuming,   ///< Algorithm 3 reads S, to see where the call begins.
    proposing,  ///< It reads M, if there is one, and writes A.
    scanning_inputs,
    writing_candidate,
    scanning_candidates,
    publishing,  ///< It writes S. In Algorithm 1 its call then returns.
    checking,    ///< Algorithm 3 reads S, and returns if that holds its command.
    lagging,     ///< It is somewhere in a round that is no longer kept.
};

struct AbstractProcess {
    static constexpr std::int8_t behind = -1;

    Phase phase = Phase::idle;
    /// The last round that it has finished, counted from the floor, or `behind` for any earlier
    /// one.
    std::int8_t round = behind;
    TraceId trace = empty_trace;  ///< Between two rounds, its last output.
    /// In a round, the entries that its scan of A has seen. When publishing, the commands that are
    /// new to S.
    Commands seen = 0;

    bool operator==(const AbstractProcess&) const = default;
};

struct AbstractRound {
    Entries inputs;
    Entries candidates;

    bool operator==(const AbstractRound&) const = default;
};

/// F is the trace of the latest commit that is or will be written to S. It is cut off all traces
/// here. The floor is the round of that commit, or a later one. Only the rounds above it are kept.
struct State {
    std::array<AbstractProcess, most_processes> processes;
    std::array<AbstractRound, largest_window> rounds;
    ConflictGraph graph = 0;
    Commands pending = 0;
    Commands committed = 0;  ///< The pending commands that F holds.
    Commands published = 0;  ///< Those that S holds. Only Algorithm 3 needs them.
    /// The commands that have been in M for so long that every proposal above the floor has read
    /// them.
    Commands established = 0;
    /// Whether F was committed in the floor's round, and whether S has that round yet.
    enum class Floor : std::uint8_t { open, committed, published } floor = Floor::open;
    // These two belong to the goals that speak of solo calls. The abstraction leaves them alone.
    Commands counted = 0;  ///< The calls whose conflicts suspend the guarantee.
    Commands solo = 0;     ///< The process whose call has not been interrupted so far.

    bool operator==(const State&) const = default;
};

inline std::uint32_t hash_of(const State& state) {
    std::uint64_t hash = 0;
    for (const std::uint64_t word :
         std::bit_cast<std::array<std::uint64_t, sizeof(State) / 8>>(state))
        hash = mix(hash, word);
    return static_cast<std::uint32_t>(hash >> 32);
}

struct Label {
    std::uint8_t process = 0;
    Phase phase = Phase::idle;  ///< Which the process was in.
    bool returns = false;
    /// It stands for something that may happen in some real run, but need not be possible in the
    /// one at hand.
    bool guessed = false;
    std::uint8_t rise = 0;  ///< Of the floor, in rounds.
    Commands victims = 0;   ///< Those for whom a run that breaks the goal may repeat it for ever.
};

struct Transition {
    State target;
    Label label;
};

/// The control flow of the two constructions, over the decisions of the code under test.
///
/// Each step of a real run is either one transition, or changes nothing here. A whole read of S is
/// one transition. A read of M is part of the proposal that follows it, which may or may not have
/// seen a command that is not established.
///
/// For example, p1 has written A in the round above the floor, and p2 commits in that round. The
/// floor rises by one, F grows, and p1 becomes `lagging`. It can then finish that round, with F as
/// its output.
class Abstraction {
public:
    /// Only `callers` make calls, whose conflicts are among `graphs`. When a process enters a round
    /// that is more than `window` above the floor, the floor rises without a commit.
    Abstraction(Decisions& decisions, std::vector<ConflictGraph> graphs, Commands callers,
                std::size_t window);

    [[nodiscard]] State initial() const;
    /// The state, with a floor above every round that has been entered.
    [[nodiscard]] static State forget_rounds(State state);
    /// All that `forget_rounds` can return. The rest of any run may thus be followed from one of
    /// them.
    [[nodiscard]] std::vector<State> states_without_rounds() const;

    /// Appends the transitions of that process.
    void successors(const State& state, std::size_t process, std::vector<Transition>& out) const;

private:
    class Mover;

    Decisions& decisions_;
    std::vector<ConflictGraph> graphs_;
    Commands callers_;
    std::size_t window_;
    /// For a graph and a set of pending calls, the first graph that agrees with it on those.
    std::array<std::array<ConflictGraph, 1U << most_processes>, conflict_graphs> canonical_{};
};

}  // namespace confree::check::detail::proofs
