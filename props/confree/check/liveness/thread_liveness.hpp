// Whether the threads of a program are stuck.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "liveness.hpp"

namespace confree::check::detail {

/// Keeps a program's threads fair to one another, and sees when they can only spin.
///
/// A program has no step bounds. A thread yields when it asks to, repeats a step or has had a long
/// turn; under an exhaustive search, only when it spins. That steers the searches, and is no
/// verdict. It is a `livelock` once every thread that is not blocked is back in a state that it has
/// been in, or has waited for very long, and nothing has changed meanwhile. It is a `deadlock` if
/// the run ends with threads that are blocked, which needs no monitor to see.
///
/// For example, two threads each spin on a flag that only the other would set. Each yields in turn.
/// After 64 quiet steps their fingerprints are taken, both come again, and the next test finds the
/// livelock.
class ThreadLiveness final : public Liveness {
public:
    void begin_run(Simulator& simulator) override;
    void ran_alone(std::size_t thread) override;
    void call_returned(std::size_t /*thread*/) override {}
    void judge(Execution& /*execution*/) override {}

    void stored(std::size_t thread, std::uint64_t difference) override;
    void locked(std::size_t thread, int more) override;
    void read_clock(std::size_t thread) override;
    void asked_to_yield(std::size_t thread) override;
    void before_step(std::size_t thread) override;
    void after_step(std::size_t thread, std::uint64_t seen) override;
    void thread_started(std::size_t thread) override;
    ProcessSet livelocked() override;

private:
    struct Thread {
        std::array<std::uint64_t, thresholds::remembered_steps> recent{};  ///< What its steps saw.
        std::size_t steps_since_change = 0;
        bool wants_to_yield = false;
        int locks = 0;
        std::uint64_t epoch = 0;
        std::uint64_t steps_in_epoch = 0;
    };

    void on_fingerprint(std::size_t thread, Fingerprint& state) override;
    void on_change(std::size_t thread) override;
    void end_quiet();

    std::array<Thread, limits::processes> threads_;
    std::uint64_t longest_wait_ = 0;  // In quiet steps.
    ProcessSet turn_over_ = 0;        // These stay yielded until the epoch ends, whatever changes.
    ProcessSet moved_ = 0;            // Since the last test for a livelock.

    // Since the last change by any thread:
    SpinDetector quiet_spins_;
    ProcessSet read_the_clock_ = 0;
    ProcessSet asked_to_yield_ = 0;
    // The stores of a thread that is the only one to move are no change, but a part of its state.
    std::uint64_t lone_stores_ = 0;                 // A hash of the values that they have left.
    std::optional<std::uint64_t> last_lone_store_;  // In quiet steps.
};

}  // namespace confree::check::detail
