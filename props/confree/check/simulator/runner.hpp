// Running a case in the simulator, under its own schedule or any other.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>
#include <confree/check/cases/target.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <vector>

namespace confree::check {

/// What a scheduler may see.
struct Position {
    ProcessSet runnable = 0;
    ProcessSet buffered = 0;  ///< Those with a store to flush.
    ProcessSet idle = 0;      ///< Those whose next step begins a call.
    /// Not known for an idle process, since none of its call has run.
    std::array<Access, limits::processes> next{};
    const std::vector<Step>* steps = nullptr;
    ProcessSet senders = 0;  ///< In the C++ model, those with a call that has returned.
    /// Of a program: threads that spin or have had their turn. They may step, and are runnable
    /// again once no other is.
    ProcessSet resting = 0;
    ProcessSet retrying = 0;  ///< Threads whose last step found that they had to wait.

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
    /// In the C++ model, or for a program: whether the simulator should watch for spins, which
    /// costs time.
    [[nodiscard]] virtual bool folds_spins() const { return false; }
};

/// The steps to narrate: from `first`, at most `count`.
struct Window {
    std::size_t first = 0;
    std::size_t count = 0;
};

/// Runs one case many times. It belongs to the thread that made it.
class Runner {
public:
    explicit Runner(Case input);
    Runner(const Runner&) = delete;
    Runner& operator=(const Runner&) = delete;

    [[nodiscard]] const Case& input() const { return case_; }
    /// For a program, the most threads that a run has had.
    [[nodiscard]] std::size_t processes() const {
        return std::max(case_.programs.size(), calls_.size());
    }
    [[nodiscard]] const Bounds& bounds() const { return bounds_; }
    /// The progress conditions that each run is held to.
    [[nodiscard]] const std::vector<std::string>& conditions() const { return conditions_; }

    /// Runs to the end and checks every property. The record lasts until the next run.
    const Execution& run(Scheduler& scheduler, Window narrated = {});
    const Execution& run(const Schedule& schedule, Window narrated = {});

private:
    Case case_;
    Bounds bounds_;
    std::unique_ptr<Program> program_;
    std::vector<std::size_t> calls_;
    std::vector<std::string> conditions_;
    double patience_;
    std::size_t stack_bytes_;
    Execution execution_;
};

/// Runs a case under its own schedule.
Execution run(const Case& input);

namespace detail {

/// Runs the case again to put into words the steps up to the failure of `first`, as far as the two
/// runs agree. If they part, that is a further violation.
Execution retell(const Case& input, Execution first);

}  // namespace detail

/// Runs a case twice, to see that it is deterministic, and narrates the steps up to its failure.
Execution replay(const Case& input);

/// From now on, on this thread, code under test that aborts, overflows its stack or makes a bad
/// access stops and violates `exception`. It installs signal handlers. `verify` and the command
/// call it. A sanitizer's own report still ends the program, and then the case is saved.
void catch_faults();

}  // namespace confree::check
