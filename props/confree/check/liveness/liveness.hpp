// Is the run stuck? docs/architecture.md lists the answers, and who gives each.
#pragma once

#include <confree/check/simulator/liveness_monitor.hpp>
#include <confree/check/simulator/run_setup.hpp>

#include <array>
#include <cstdint>

#include "spin_detector.hpp"
#include "thresholds.hpp"

namespace confree::check::detail {

/// What the monitors of calls and of threads share: the spins, and the rule of fairness.
///
/// The rule is that a thread which seems to get no further by itself yields, and that all yielded
/// threads become runnable again when no other is. The time between two such moments is an epoch.
/// So under any scheduler that prefers runnable threads, each thread that can step does so in every
/// epoch, and no verdict rests on a thread that was merely never picked. CallLiveness and
/// ThreadLiveness differ in why a thread yields, and in when they give the run up as stuck.
///
/// For example, p1 spins on a lock that p2 holds, and the schedule has ended, so the lowest
/// runnable process steps. p1 yields, p2 runs and releases the lock, and p1 is resumed.
class Liveness : public LivenessMonitor {
public:
    /// The monitor of that case's runs.
    static Liveness& of(const RunSetup& setup) { return static_cast<Liveness&>(setup.liveness); }

    void begin_run(Simulator& simulator) override;
    void only_yielded_left() final;
    void before_read(std::size_t thread, const CallerState& caller) final;
    void accessed(std::size_t thread, Change change, std::uint64_t value) final;

    /// Each thread's spin since its own last change. It is kept only if the scheduler folds spins.
    [[nodiscard]] const SpinDetector& spins() const { return spins_; }

    // The rest is for hooks, which see more than atomics: locks, the clock and all plain memory.

    /// Whether `before_read` is wanted at each hook that may take a step.
    [[nodiscard]] bool wants_callers() const {
        using namespace thresholds;
        return folds_spins_ || (quiet_steps_ >= quiet_steps_before_fingerprints &&
                                quiet_steps_ % quiet_steps_in_a_round < fingerprints_in_a_round);
    }
    /// The running thread has changed what it or another can see.
    void changed() { changed_ = true; }
    /// It has read plain memory, or written to its own stack.
    void touched(std::size_t thread) { spins_.note(thread, Change::invisible); }
    /// It has given an atomic a new value. Two stores that undo each other have the same
    /// `difference`.
    virtual void stored(std::size_t /*thread*/, std::uint64_t /*difference*/) { changed(); }
    /// It holds so many more locks. That is no change, since a thread that polls does it for ever.
    virtual void locked(std::size_t thread, int /*more*/) { spins_.note(thread, Change::visible); }
    virtual void read_clock(std::size_t thread);
    /// It asks to let the others go first, as `sched_yield` and `sleep` do.
    virtual void asked_to_yield(std::size_t thread) { absorb_change(thread); }
    virtual void before_step(std::size_t thread) { absorb_change(thread); }
    /// `seen` is a hash of what the step did, and where.
    virtual void after_step(std::size_t thread, std::uint64_t seen) { last_seen_[thread] = seen; }
    virtual void thread_started(std::size_t /*thread*/) {}
    void thread_ended(std::size_t thread) {
        changed();
        absorb_change(thread);
    }

    /// The thread's readings of the clock since it last changed anything.
    [[nodiscard]] std::uint64_t idle_readings(std::size_t thread) const {
        return changed_ ? 0 : clock_readings_[thread];
    }
    /// The index of the first step after the last change.
    [[nodiscard]] std::size_t quiet_since() const;
    /// The threads that spin, once all others are blocked and no step can change anything.
    /// Otherwise none.
    virtual ProcessSet livelocked() { return 0; }

protected:
    /// Called at the end of each epoch. If the run is stuck, it reports that and returns true.
    virtual bool is_stuck() { return false; }
    virtual void on_fingerprint(std::size_t /*thread*/, Fingerprint& /*state*/) {}
    virtual void on_change(std::size_t /*thread*/) {}

    /// `changed` is called for each plain write, and so only sets a flag. This acts on the flag.
    void absorb_change(std::size_t thread) {
        if (!changed_) return;
        changed_ = false;
        spins_.note(thread, Change::visible);
        clock_readings_[thread] = 0;
        on_change(thread);
    }

    Simulator* simulator_ = nullptr;
    bool folds_spins_ = false;
    bool changed_ = false;
    std::uint64_t epoch_ = 0;
    std::uint64_t quiet_steps_ = 0;  ///< Since the last change. Only ThreadLiveness counts them.
    SpinDetector spins_;
    std::array<std::uint64_t, limits::processes> last_seen_{};
    std::array<std::uint64_t, limits::processes> clock_readings_{};
};

}  // namespace confree::check::detail
