// Whoever decides the moves of a run.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>

#include <array>
#include <vector>

namespace confree::check {

/// What a scheduler may see.
struct Position {
    ProcessSet runnable = 0;
    ProcessSet buffered = 0;  ///< The processes with a store to flush.
    ProcessSet idle = 0;      ///< The processes whose next step begins a call.
    /// Each process's next access. It is not known for an idle one, since none of its call has run.
    std::array<Access, limits::processes> next{};
    const std::vector<Step>* steps = nullptr;
    ProcessSet senders = 0;  ///< In the C++ model, the processes with a call that has returned.
    /// The processes that have yielded, because they spin or have had their turn. They may step,
    /// and are runnable again once no other process is.
    ProcessSet resting = 0;
    ProcessSet retrying = 0;  ///< The threads whose last step found that they had to wait.

    [[nodiscard]] ProcessSet movable() const { return runnable | resting; }

    [[nodiscard]] bool allows(Move move) const {
        if (move.kind != Move::Kind::handoff) {
            return has(move.kind == Move::Kind::flush ? buffered : movable(), move.process);
        }
        return has(runnable & idle, move.process) &&
               has(senders & ~only(move.process), move.sender);
    }

    /// The move after a schedule has ended: empty the buffers, then run the lowest process.
    [[nodiscard]] Move default_move() const {
        return buffered != 0 ? Move{lowest(buffered), Move::Kind::flush} : Move{lowest(runnable)};
    }
};

class Scheduler {
public:
    virtual ~Scheduler() = default;
    /// A move that the position allows. There is at least one.
    virtual Move choose(const Position& position) = 0;
    /// Whether the run should look for spins at each read, which costs time. An exhaustive search
    /// needs that, to leave out further turns of a loop that changes nothing.
    [[nodiscard]] virtual bool folds_spins() const { return false; }
};

/// The steps to narrate: from `first`, at most `count`.
struct Window {
    std::size_t first = 0;
    std::size_t count = 0;
};

}  // namespace confree::check
