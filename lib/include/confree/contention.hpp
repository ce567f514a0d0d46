// Contention managers for Universal (Section 7). They change its speed, never its guarantees.
#pragma once

#include <confree/process.hpp>

#include <algorithm>
#include <chrono>
#include <concepts>
#include <cstdint>
#include <random>

namespace confree {

/// One per process, made from its index. `pause` comes before each attempt of a call, counted from
/// 0, and says whether it waited; it must return in bounded time. The call is announced by then, so
/// others may finish it meanwhile. `finished` learns whether one did.
template <class Manager>
concept ContentionManager = std::constructible_from<Manager, ProcessId> &&
    requires(Manager manager, std::uint64_t attempt, bool helped) {
    { manager.pause(attempt) } -> std::same_as<bool>;
    manager.finished(helped);
};

struct NoBackoff {
    explicit NoBackoff(ProcessId /*self*/) {}
    static bool pause(std::uint64_t /*attempt*/) { return false; }
    static void finished(bool /*helped*/) {}
};

/// Spins for a random time, whose range doubles with each failed attempt, up to 64 µs. A process
/// that was just helped also waits before its first attempt: rounds are cheapest when one process
/// runs them for all. Now and then it competes anyway, so that this role changes hands.
class Backoff {
public:
    explicit Backoff(ProcessId self) : random_(static_cast<std::uint32_t>(self) * 40503U + 1) {}

    bool pause(std::uint64_t attempt) {
        if (attempt == 0 && (!helped_ || random_() % calls_per_challenge == 0)) return false;
        spin(shortest_ns << std::min(attempt, doublings));
        return true;
    }

    void finished(bool helped) { helped_ = helped; }

private:
    using Clock = std::chrono::steady_clock;
    static constexpr std::uint64_t shortest_ns = 1000;
    static constexpr std::uint64_t doublings = 5;
    static constexpr std::uint64_t calls_per_challenge = 64;

    [[gnu::noinline]] void spin(std::uint64_t least_ns) {
        const auto until = Clock::now() + std::chrono::nanoseconds(least_ns + random_() % least_ns);
        while (Clock::now() < until) {
        }
    }

    std::minstd_rand random_;
    bool helped_ = false;
};

}  // namespace confree
