// Correct programs of two processes whose runs grow with `size`. The benchmarks use them too.
#pragma once

#include "workloads.hpp"

namespace workloads {

/// Each stores to its own flag and loads the other's, again and again.
template <std::memory_order order, bool fenced>
int turns(Shared& s, int self) {
    for (int i = 1; i <= s.size; ++i) {
        s.flags[self].store(i, order);
        if (fenced) Memory::fence(std::memory_order_seq_cst);
        s.flags[1 - self].load(order);
    }
    return 0;
}
inline constexpr Body relaxed_turns = turns<relaxed, false>;
inline constexpr Body fenced_turns = turns<relaxed, true>;
inline constexpr Body seq_cst_turns = turns<std::memory_order_seq_cst, false>;

/// One stores and the other loads, each with a fence between. The loads may stay stale for ever.
inline int fenced_polls(Shared& s, int self) {
    for (int i = 1; i <= s.size; ++i) {
        self == 0 ? s.x.store(i, relaxed) : static_cast<void>(s.x.load(relaxed));
        Memory::fence(std::memory_order_seq_cst);
    }
    return 0;
}

/// It has one execution.
inline int own_stores(Shared& s, int self) {
    for (int i = 0; i < s.size; ++i) s.flags[self].store(i, relaxed);
    return 0;
}

/// One spins, below a buffer of that many KiB, until the other sets a flag.
template <std::size_t KiB>
int spin_over(Shared& s, int self) {
    if (self == 0) return s.x.store(1), 0;
    std::array<char, KiB << 10> buffer;
    char* volatile escaped = buffer.data();
    *escaped = 1;
    while (s.x.load() == 0) continue;
    return *escaped;
}

inline confree::check::Case two_processes(Body body, int size) {
    using namespace confree::check;
    Case input = sized(body, 2);
    Target target = *input.target;
    target.bind = [=](const Case& /*input*/) { return std::make_unique<Workload>(body, size); };
    target.bounds = [=](std::size_t, StepSize) { return Bounds{1, 10'000 + 4ULL * size}; };
    input.target = std::make_shared<Target>(target);
    return input;
}

}  // namespace workloads
