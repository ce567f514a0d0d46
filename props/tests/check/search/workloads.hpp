// Correct programs of any size, for the exhaustive search in the C++ model. The benchmarks use them
// too.
#pragma once

#include <confree/check/memory.hpp>
#include <confree/check/target.hpp>

#include <array>
#include <memory>
#include <optional>
#include <string>

namespace workloads {

using confree::check::Memory;
inline constexpr auto relaxed = std::memory_order_relaxed;
inline constexpr auto acquire = std::memory_order_acquire;
inline constexpr auto release = std::memory_order_release;
inline constexpr std::size_t largest = 20;

struct Node {
    Memory::Plain<Node*> next;
};

struct Shared {
    int size = 0;
    Memory::Atomic<int> x;
    std::array<Memory::Atomic<int>, largest> flags;
    Memory::Atomic<Node*> top;
    std::array<Node, largest> nodes;
    Memory::Plain<int> guarded;
};

/// One process stores, and `size` others load.
inline int readers(Shared& s, int self) {
    return self == 0 ? (s.x.store(1, relaxed), 0) : s.x.load(relaxed);
}
inline int adders(Shared& s, int /*self*/) { return s.x.fetch_add(1, relaxed); }
inline int writers(Shared& s, int self) { return s.x.store(self + 1, relaxed), 0; }

/// Store buffering round a ring.
inline int ring(Shared& s, int self) {
    s.flags[self].store(1, release);
    return s.flags[(self + 1) % s.size].load(acquire);
}

/// Each pushes a node on Treiber's stack, and pops one.
inline int treiber(Shared& s, int self) {
    for (bool pushed = false; !pushed;) {
        Node* below = s.nodes[self].next.write() = s.top.load(relaxed);
        pushed = s.top.compare_exchange_strong(below, &s.nodes[self], release, relaxed);
    }
    for (;;) {
        Node* first = s.top.load(acquire);
        if (s.top.compare_exchange_strong(first, first->next.read(), relaxed))
            return static_cast<int>(first - s.nodes.data());
    }
}

inline int spinlock(Shared& s, int /*self*/) {
    while (s.x.exchange(1, acquire) != 0) {
    }
    const int place = s.guarded.write()++;
    s.x.store(0, release);
    return place;
}

using Body = int (*)(Shared&, int self);

class Workload final : public confree::check::Program {
public:
    Workload(Body body, int size) : body_(body), size_(size) {}

    void start() override { shared_.emplace().size = size_; }
    void call(std::size_t process, std::size_t /*index*/) override {
        results_[process] = body_(*shared_, static_cast<int>(process));
    }
    void judge(confree::check::Execution& execution) override {
        for (auto& made : execution.calls) made.result = std::to_string(results_[made.process]);
    }

private:
    Body body_;
    int size_;
    std::optional<Shared> shared_;
    std::array<int, largest + 1> results_{};
};

inline confree::check::Case sized(Body body, int size) {
    using namespace confree::check;
    Target target{.name = "workload",
                  .operations = std::make_shared<Alphabet>(std::vector<std::string>{"run"})};
    target.judges_call_order = false;
    target.bind = [=](const Case& /*input*/) { return std::make_unique<Workload>(body, size); };
    Case input{std::make_shared<Target>(target), target.operations,
               std::vector(size + (body == readers ? 1 : 0), Word{0})};
    input.set_memory(MemoryModel::cpp);
    return input;
}

}  // namespace workloads
