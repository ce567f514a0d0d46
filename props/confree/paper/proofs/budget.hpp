// The time that a proof may take, and how much it has explored.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <utility>

namespace confree::check::detail::proofs {

/// Ends whatever the prover is doing.
struct OutOfTime {};

class Budget {
public:
    /// Is given the states so far, about ten times a second. False ends the proof.
    using Progress = std::function<bool(std::uint64_t states)>;

    explicit Budget(double seconds, Progress progress = {})
        : seconds_(seconds), progress_(std::move(progress)) {}

    [[nodiscard]] std::uint64_t states() const { return states_; }
    [[nodiscard]] double used() const {
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    }
    [[nodiscard]] double left() const { return seconds_ - used(); }

    void count_state() {
        ++states_;
        tick();
    }
    /// Call it for each microsecond or so of work. Throws OutOfTime.
    void tick() {
        if (ticks_++ % 1024 == 0) look_at_clock();
    }

private:
    void look_at_clock() {
        const double now = used();
        if (now >= next_report_ && progress_) {
            next_report_ = now + 0.1;
            if (!progress_(states_)) seconds_ = 0;
        }
        if (now < seconds_) return;
        ticks_ = 0;
        throw OutOfTime();
    }

    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    double seconds_;
    double next_report_ = 0.1;
    Progress progress_;
    std::uint64_t states_ = 0;
    std::uint64_t ticks_ = 0;
};

}  // namespace confree::check::detail::proofs
