// A ring for one producer and one consumer, on std::atomic. confree-c++ builds this one.
#include <confree/test.hpp>

#include <array>
#include <atomic>
#include <deque>

using namespace confree;

constexpr std::size_t capacity = 2;

struct Queue {
    using Op = int;      // Pushes that value; 0 pops.
    using Result = int;  // The value; 0 if the queue is full or empty.

    Result apply(Op op) {
        if (op != 0) return items.size() == capacity ? 0 : items.emplace_back(op);
        if (items.empty()) return 0;
        const int first = items.front();
        items.pop_front();
        return first;
    }
    bool operator==(const Queue&) const = default;

    std::deque<int> items;
};

class Ring {
public:
    explicit Ring(std::size_t /*processes*/) {}
    int invoke(ProcessId /*self*/, int op) { return op != 0 ? push(op) : pop(); }

private:
    int push(int value) {
        const std::size_t tail = tail_.load(std::memory_order_relaxed);
        // The mistake: nothing orders the consumer's read of a slot before its reuse.
        if (tail - head_.load(MISTAKE ? std::memory_order_relaxed : std::memory_order_acquire) ==
            capacity)
            return 0;
        slots_[tail % capacity] = value;
        tail_.store(tail + 1, std::memory_order_release);
        return value;
    }

    int pop() {
        const std::size_t head = head_.load(std::memory_order_relaxed);
        if (head == tail_.load(std::memory_order_acquire)) return 0;
        const int value = slots_[head % capacity];
        head_.store(head + 1, std::memory_order_release);
        return value;
    }

    std::array<int, capacity> slots_{};
    std::atomic<std::size_t> head_ = 0;
    std::atomic<std::size_t> tail_ = 0;
};

int main(int argc, char** argv) {
    auto target = check::object_target<Ring, Queue>(
        "ring", {{"pop", 0}, {"push1", 1}, {"push2", 2}},
        {.progress = check::Progress::wait_free,
         .steps = 4,
         .may_fail = {{"pop", "0"}, {"push1", "0"}, {"push2", "0"}}});
    target.roles = {{{"push1", "push2"}}, {{"pop"}}};
    target.cpp_memory = true;
    return cli::test_main({target}, argc, argv);
}
