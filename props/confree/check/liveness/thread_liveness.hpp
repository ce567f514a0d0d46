// Keeps a program's threads fair to one another, and sees when they can only spin.
#pragma once

#include <confree/check/simulator/simulator.hpp>

#include <array>
#include <cstdint>
#include <optional>

namespace confree::check::detail {

/// A thread rests when it yields, repeats itself or has had a long turn. That only steers the
/// searches. It is a livelock once each thread is back in a state that it has been in, or has
/// waited for very long, and nothing has changed meanwhile.
class Pace {
public:
    explicit Pace(Simulator& simulator) : simulator_(simulator), position_(simulator.position()) {}

    /// Without `steering`, it only shows spins to an exhaustive search.
    void reset(bool steering);
    void start(std::size_t thread);
    void end(std::size_t thread);

    /// Whether `look` is wanted at each call that may take a step.
    [[nodiscard]] bool watching() const { return exhaustive_ || quiet_ >= watched_from; }
    void look(std::size_t thread, ThreadState& state, std::uint64_t place);

    void before_step(std::size_t thread);
    /// `deed` is a hash of what the step did, and where.
    void after_step(std::size_t thread, std::uint64_t deed);

    /// The running thread has changed what it or another can see.
    void changed() { changed_ = true; }
    /// It has given an atomic a new value. Two of these that cancel have the same `difference`.
    void stored(std::size_t thread, std::uint64_t difference);
    void touched(std::size_t thread) { simulator_.cpp.spins.touched(thread); }
    /// It has taken or released a lock. A thread that polls does that for ever.
    void locked(std::size_t thread, int more);
    void read_clock(std::size_t thread);
    void yield(std::size_t thread);

    /// The thread's readings of the clock since it last changed anything.
    [[nodiscard]] std::uint64_t idle_readings(std::size_t thread) const {
        return changed_ ? 0 : threads_[thread].readings;
    }
    /// The first step after the last change.
    [[nodiscard]] std::size_t quiet_since() const {
        return simulator_.execution().steps.size() - quiet_;
    }
    [[nodiscard]] ProcessSet live() const { return live_; }
    /// Those that spin, once all others are blocked and no step can change anything. Otherwise
    /// none.
    ProcessSet livelocked();

private:
    static constexpr std::uint64_t watched_from = 64;

    struct Thread {
        std::array<std::uint64_t, 8> deeds{};
        std::size_t deed_count = 0;
        std::uint64_t last_deed = 0;
        bool yields = false;
        int locks = 0;
        std::uint64_t epoch = 0;
        std::uint64_t turn = 0;  // Its steps in that epoch.
        std::uint64_t readings = 0;
    };

    void settle(std::size_t thread);
    void break_quiet();

    Simulator& simulator_;
    Position& position_;
    bool steering_ = true;
    bool exhaustive_ = false;
    bool changed_ = false;
    std::array<Thread, limits::processes> threads_;
    ProcessSet live_ = 0;
    ProcessSet spent_ = 0;  // Their turn is over, whatever changes.

    std::uint64_t quiet_ = 0;  // Steps since the last change.
    Spins quiet_spins_;
    // The stores of a thread that is the only one to move are no change, but a part of its state.
    std::uint64_t memory_ = 0;
    std::optional<std::uint64_t> last_lone_store_;
    ProcessSet moved_ = 0;     // Since the last look for a livelock.
    ProcessSet timing_ = 0;    // Since the last change, they have read the clock,
    ProcessSet yielding_ = 0;  // or let others go first.
};

}  // namespace confree::check::detail
