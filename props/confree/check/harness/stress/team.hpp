// Real threads with random delays, and a clock that ThreadSanitizer takes for no synchronisation.
#pragma once

#include <confree/check/base/random.hpp>
#include <confree/memory.hpp>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>

namespace confree::check {

/// Rises with real time, across threads. A call timed by a tick before and a tick after only ever
/// looks longer than it was, so a correct run cannot look wrong.
std::uint64_t tick();

/// In a team's thread: sometimes spins or sleeps, or parks until the others are done.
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

/// Runs `work(i)` on that many threads at once, and rethrows what one threw. In about half the
/// teams one thread parks in the middle of its work. False if the others then failed to finish.
bool run_team(std::size_t threads, Random& random, const std::function<void(std::size_t)>& work);

}  // namespace confree::check
