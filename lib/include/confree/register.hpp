// A single-writer, multi-reader atomic register for values of any size (Section 3.1).
#pragma once

#include <confree/memory.hpp>

#include <concepts>
#include <forward_list>
#include <utility>

namespace confree {

/// Wait-free: one store to write, one load to read. It keeps every value until it is destroyed, so
/// the pointers that it gives out stay valid, and differ from one write to the next.
/// Both are seq_cst, or two processes that write and then read could each miss the other's write.
template <std::move_constructible T, MemoryPolicy Memory = AtomicMemory>
class Register {
public:
    const T& write(T value) {
        const T& kept = values_.emplace_front(std::move(value));
        latest_.store(&kept);
        return kept;
    }

    /// Null, the paper's ⊥, before the first write.
    [[nodiscard]] const T* read() const { return latest_.load(); }

private:
    typename Memory::template Atomic<const T*> latest_;
    std::forward_list<T> values_;  // Only the writer touches the list itself.
};

}  // namespace confree
