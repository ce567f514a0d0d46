// Real memory on which a test runs other processes between any two steps of a call, on one thread.
#pragma once

#include <confree/universal.hpp>

#include <atomic>
#include <cstdint>
#include <functional>
#include <utility>

namespace confree::tests {

struct Interruptible : AtomicMemory {
    static inline std::uint64_t steps = 0;
    static inline std::uint64_t stores = 0;

    /// Runs `others` once, after `count` more steps and before the next.
    static void after(std::uint64_t count, std::function<void()> others) {
        due_ = steps + count;
        others_ = std::move(others);
    }
    /// False if the interruption has happened.
    static bool cancel() { return std::exchange(others_, nullptr) != nullptr; }

    template <class T>
    class Atomic {
    public:
        [[nodiscard]] T load(std::memory_order /*order*/ = std::memory_order_seq_cst) const {
            step();
            return value_;
        }
        void store(T value, std::memory_order /*order*/ = std::memory_order_seq_cst) {
            step();
            ++stores;
            value_ = value;
        }

    private:
        T value_{};
    };

private:
    static void step() {
        if (steps == due_ && others_) std::exchange(others_, nullptr)();
        ++steps;
    }

    static inline std::uint64_t due_ = 0;
    static inline std::function<void()> others_;
};

/// Calls `attempt` with 0, 1, … until the interruption that it sets up no longer happens.
inline void at_every_step(const std::function<void(std::uint64_t)>& attempt) {
    std::uint64_t step = 0;
    do {
        attempt(step++);
    } while (!Interruptible::cancel());
}

template <class Object, class Steps = detail::BoundedSteps>
using Stepped = Universal<Object, Interruptible, NoBackoff, Steps>;

}  // namespace confree::tests
