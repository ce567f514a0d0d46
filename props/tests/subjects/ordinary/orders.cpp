// Programs whose orders are too weak. Each right variant is the wrong one with the advice followed.
#include <atomic>

#include "scenario.hpp"

namespace {

std::memory_order mended(bool wrong, std::memory_order too_weak, std::memory_order advised) {
    return wrong ? too_weak : advised;
}

const Scenario sequence_lock("sequence-lock", [](bool wrong) {
    using enum std::memory_order;
    std::atomic<unsigned> turn = 0;
    std::atomic<int> key = 0;
    std::atomic<int> value = 0;
    together(
        [&] {
            turn.fetch_add(1);
            if (!wrong) std::atomic_thread_fence(release);
            key.store(1, relaxed);
            value.store(1, relaxed);
            turn.fetch_add(1);
        },
        [&] {
            const unsigned before = turn.load(acquire);
            const int k = key.load(relaxed);
            const int v = value.load(relaxed);
            std::atomic_thread_fence(acquire);
            assert(before % 2 != 0 || turn.load(relaxed) != before || k == v);
        });
});

void count_references(std::memory_order order) {
    std::atomic<int> references = 2;
    int data = 1;
    const auto let_go = [&] {
        assert(data == 1);
        if (references.fetch_sub(1, order) == 1) data = 0;
    };
    together(let_go, let_go);
}

const Scenario released_count("released-count", [](bool wrong) {
    count_references(mended(wrong, std::memory_order_release, std::memory_order_acq_rel));
});

const Scenario relaxed_count("relaxed-count", [](bool wrong) {
    count_references(mended(wrong, std::memory_order_relaxed, std::memory_order_acq_rel));
});

const Scenario passed_on("passed-on", [](bool wrong) {
    using enum std::memory_order;
    std::atomic<bool> first = false;
    std::atomic<bool> second = false;
    int data = 0;
    together([&] { data = 1, first.store(true, mended(wrong, relaxed, release)); },
             [&] { second.store(first.load(acquire), release); },
             [&] { assert(!second.load(mended(wrong, relaxed, acquire)) || data == 1); });
});

const Scenario failed_exchange("failed-exchange", [](bool wrong) {
    using enum std::memory_order;
    std::atomic<int> state = 0;
    int data = 0;
    together(
        [&] { data = 1, state.store(1, release); },
        [&] {
            int seen = 0;
            if (!state.compare_exchange_strong(seen, 2, acq_rel, mended(wrong, relaxed, acquire)))
                assert(data == 1);
        });
});

}  // namespace
