// The memory policy: everything that the primitives may do to shared memory.
#pragma once

#include <atomic>
#include <concepts>
#include <utility>

namespace confree {

template <class Memory>
concept MemoryPolicy = requires(typename Memory::template Atomic<int> cell) {
    { cell.load() } -> std::same_as<int>;
    cell.store(0);
};

/// Real memory. It offers no read-modify-write, so no algorithm written against it can use one.
struct AtomicMemory {
    template <class T>
    class Atomic : std::atomic<T> {
        static_assert(std::atomic<T>::is_always_lock_free, "std::atomic would hide a lock");

    public:
        explicit Atomic(T initial = T{}) : std::atomic<T>(initial) {}
        using std::atomic<T>::load;
        using std::atomic<T>::store;
    };

    /// Shared data that is not atomic: the algorithm must order each write with all other accesses.
    template <class T>
    class Plain {
    public:
        Plain() = default;
        explicit Plain(T initial) : value_(std::move(initial)) {}
        [[nodiscard]] const T& read() const { return value_; }
        T& write() { return value_; }

    private:
        T value_{};
    };
};

namespace detail {

/// A relaxed load. Each use says why it needs no order.
auto load_relaxed(const auto& cell) { return cell.load(std::memory_order_relaxed); }

}  // namespace detail
}  // namespace confree
