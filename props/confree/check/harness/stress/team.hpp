// Real threads with random delays, and a clock that ThreadSanitizer does not take for
// synchronisation.
#pragma once

#include <confree/check/base/random.hpp>
#include <confree/memory.hpp>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>

namespace confree::check {

/// A counter that rises with real time, across threads. A call that is timed by one tick before it
/// and one after it can only look longer than it was, so a correct run cannot look wrong.
std::uint64_t tick();

/// In a thread of `run_team`, sometimes spins, sleeps, or parks until the other threads have
/// finished. In any other thread it does nothing.
void jitter();

/// AtomicMemory, with `jitter` before each access.
struct StressMemory : AtomicMemory {
    template <class T>
    class Atomic {
    public:
        explicit Atomic(T initial = T{}) : cell_(initial) {}

        T load(std::memory_order order = std::memory_order_seq_cst) const {
            jitter();
            return cell_.load(order);
        }
        void store(T value, std::memory_order order = std::memory_order_seq_cst) {
            jitter();
            cell_.store(value, order);
        }

    private:
        AtomicMemory::Atomic<T> cell_;
    };
};

/// Runs `work(i)` on that many threads at once, which are called a team, and rethrows what one of
/// them threw. In about half the teams, one thread parks in the middle of its work until the others
/// have finished. Returns false if they then failed to finish.
bool run_team(std::size_t threads, Random& random, const std::function<void(std::size_t)>& work);

}  // namespace confree::check
