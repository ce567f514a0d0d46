#include <gtest/gtest.h>

#include "../scripts.hpp"
#include "long_workloads.hpp"

namespace {

using Outcomes = std::set<std::vector<int>>;
using enum std::memory_order;

/// A complete search, with that many runs and distinct results.
void expect_search(workloads::Body body, int size, std::uint64_t runs, std::size_t outcomes) {
    const auto found = exhaust(workloads::sized(body, size));
    EXPECT_TRUE(found.complete) << found.violation.witness;
    EXPECT_EQ(found.executions, runs);
    EXPECT_EQ(found.outcomes.size(), outcomes);
}

TEST(GraphSearch, VisitsEachExecutionOnce) {
    expect_search(workloads::readers, 12, 1 << 12, 1 << 12);
    expect_search(workloads::ring, 8, 1 << 8, 1 << 8);
    expect_search(workloads::adders, 6, 720, 720);
    expect_search(workloads::writers, 6, 720, 1);
}

// Each of N processes pops some node, and every way to share them out is possible.
TEST(GraphSearch, ReachesEveryOutcomeOfTreibersStack) {
    const auto found = exhaust(workloads::sized(workloads::treiber, 3));
    EXPECT_TRUE(found.complete);
    EXPECT_EQ(found.outcomes.size(), 3U * 2 * 1);
}

TEST(GraphSearch, ALongExecutionIsOneExecutionInEachReduction) {
    for (const auto model : {MemoryModel::cpp, MemoryModel::sequential}) {
        Case input = workloads::two_processes(workloads::own_stores, 200'000);
        input.set_memory(model);
        const auto found = exhaust(input);
        EXPECT_TRUE(found.complete);
        EXPECT_EQ(found.executions, 1U);
    }
}

// In a long graph the loads that a store may revisit come from an index.
TEST(GraphSearch, ALongPrefixLosesNoExecution) {
    const workloads::Body late_ring = [](workloads::Shared& s, int self) {
        for (int i = 0; i < 800; ++i) s.flags[10 + self].store(i, relaxed);
        return workloads::ring(s, self) + 2 * workloads::adders(s, self);
    };
    expect_search(late_ring, 3, 48, 48);
}

TEST(GraphSearch, FoldsASpinBelowALargeFrame) {
    EXPECT_TRUE(exhaust(workloads::two_processes(workloads::spin_over<200>, 1)).complete);
}

// Per order of the N holders, each but the first finds the lock free or waits once.
TEST(GraphSearch, FoldsTheSpinsOfALock) { expect_search(workloads::spinlock, 4, 24 << 3, 24); }

TEST(GraphSearch, DoesNotFoldALoopThatCountsItsTurns) {
    for (const bool on_the_heap : {false, true}) {
        const auto turns = std::make_unique<volatile int>();
        const Script<Cells> patient = [&](Cells& m) {
            if (on_the_heap) {
                for (*turns = 0; *turns < 5 && m.x.load(relaxed) == 0;) *turns = *turns + 1;
                return *turns + 0;
            }
            int count = 0;
            while (count < 5 && m.x.load(relaxed) == 0) ++count;
            return count;
        };
        Scripted<> test({patient, [](Cells& m) { return m.x.store(1, relaxed), 0; }}, "memory c++");
        EXPECT_TRUE(exhaust(test.input).complete);
        EXPECT_EQ(test.outcomes, (Outcomes{{0, 0}, {1, 0}, {2, 0}, {3, 0}, {4, 0}, {5, 0}}));
    }
}

TEST(GraphSearch, ASpinThatNoStoreEndsIsAViolation) {
    const Script<Cells> waiter = [](Cells& m) { return m.x.wait(0, acquire), 0; };
    Scripted<> test({[](Cells& m) { return m.x.store(m.y.load(relaxed), release), 0; }, waiter,
                     [](Cells& m) { return m.y.store(1, relaxed), 0; }},
                    "memory c++");
    const auto found = exhaust(test.input);
    ASSERT_TRUE(found.failure);
    EXPECT_EQ(violated(*found.failure), Names{"obstruction-freedom"});
}

struct Guarded {
    Memory::Atomic<int> lock;
    Memory::Plain<int> count;
};

TEST(GraphSearch, FindsTheRaceUnderALockThatDoesNotAcquire) {
    for (const auto order : {relaxed, acquire}) {
        const Script<Guarded> add = [=](Guarded& m) {
            while (m.lock.exchange(1, order) != 0) continue;
            const int before = m.count.write()++;
            return m.lock.store(0, release), before;
        };
        const auto found = exhaust(Scripted<Guarded>({add, add, add}, "memory c++").input);
        EXPECT_EQ(found.violation.property, order == relaxed ? "data-race" : "");
        EXPECT_EQ(found.complete, order == acquire);
    }
}

}  // namespace
