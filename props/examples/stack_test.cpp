// Treiber's lock-free stack, whose processes reuse the nodes that they pop.
#include <confree/test.hpp>

#include <deque>
#include <vector>

using namespace confree;

struct Stack {
    using Op = int;      // Pushes that value; 0 pops.
    using Result = int;  // 0 if there is none.

    Result apply(Op op) {
        if (op != 0) return items.push_back(op), 0;
        if (items.empty()) return 0;
        const int top = items.back();
        items.pop_back();
        return top;
    }
    bool operator==(const Stack&) const = default;

    std::vector<int> items;
};

struct TreiberStack {
    struct Node {
        check::Memory::Atomic<int> value, next;
    };

    explicit TreiberStack(std::size_t processes) : spare(processes) {}

    // The mistake: with no count of changes, a head that was popped and pushed looks untouched.
    bool swing(long& seen, int node) {
        return head.compare_exchange_strong(seen,
                                            (MISTAKE ? 0 : seen / 10'000 + 1) * 10'000 + node);
    }
    static int node_of(long top) { return static_cast<int>(top % 10'000); }

    int invoke(ProcessId self, int op) {
        long seen = head.load();
        if (op == 0) {
            while (node_of(seen) != 0 && !swing(seen, nodes[node_of(seen)].next.load())) continue;
            if (node_of(seen) == 0) return 0;
            return nodes[spare[self] = node_of(seen)].value.load();
        }
        if (spare[self] == 0) spare[self] = static_cast<int>(nodes.size()), nodes.emplace_back();
        const int node = std::exchange(spare[self], 0);
        nodes[node].value.store(op);
        do nodes[node].next.store(node_of(seen));
        while (!swing(seen, node));
        return 0;
    }

    check::Memory::Atomic<long> head;
    std::deque<Node> nodes{1};  // Node 0 stands for none.
    std::vector<int> spare;
};

int main(int argc, char** argv) {
    const auto target = check::object_target<TreiberStack, Stack>(
        "stack", {{"pop", 0}, {"push1", 1}, {"push2", 2}}, {check::Progress::lock_free});
    return cli::test_main({target}, argc, argv);
}
