// Bounded memory and constant cost, in bytes, allocations, steps and copies rather than time.
#include <gtest/gtest.h>
#include <confree/check/bounded_target.hpp>
#include <confree/examples/counter.hpp>
#include <confree/universal.hpp>

#include <algorithm>
#include <array>
#include <vector>

#include "heap.hpp"
#include "interruptible.hpp"

namespace confree::tests {
namespace {

using examples::Counter;
constexpr auto next = Counter::Op::next;

/// Hands out tickets, and counts the work that all its copies do.
template <class Ballast>
struct Dispenser {
    struct Op {};
    using Result = long;
    static inline long applies = 0;
    static inline long copies = 0;

    struct Witness {
        Witness() = default;
        Witness(const Witness& /*other*/) { ++copies; }
        Witness& operator=(const Witness& /*other*/) { return ++copies, *this; }
    };

    static bool conflicts(Op /*a*/, Op /*b*/) { return true; }
    long apply(Op /*op*/) { return ++applies, ticket++; }

    Ballast ballast{};
    long ticket = 0;
    Witness witness;
};

void call(auto& object, ProcessId process, long times, const auto& op) {
    auto me = object.process(process);
    for (long i = 0; i < times; ++i) me.invoke(op);
}

TEST(BoundedMemory, CallsAllocateNothingInTheSteadyState) {
    Universal<Counter> counter(4);
    const auto take_turns = [&](int turns) {
        for (int turn = 0; turn < turns; ++turn) call(counter, turn % 4, 1 + turn % 7 * 60, next);
    };
    take_turns(50);
    const auto before = heap::allocations();
    take_turns(1000);
    EXPECT_EQ(heap::allocations(), before);
}

TEST(BoundedMemory, AProcessStalledAtAnyStepPinsAFixedAmountAndGetsItsOwnResult) {
    for (const long lag : {0, 5, 1000}) {
        at_every_step([&](std::uint64_t step) {
            Stepped<Counter> counter(2);
            call(counter, 1, lag, next);
            long skipped = lag + 6000;
            Interruptible::after(step, [&] {
                auto other = counter.process(1);
                std::int64_t warm = 0;
                for (long i = 0; i < 6000; ++i) {
                    if (i == 1000) warm = heap::live_bytes();
                    if (other.invoke(next) != lag + i) skipped = std::min(skipped, lag + i);
                }
                EXPECT_EQ(heap::live_bytes(), warm) << "step " << step;
            });
            const auto before = Interruptible::steps;
            const long ticket = *counter.process(0).invoke(next);
            const bool stalled = Interruptible::steps - before > 6000;
            EXPECT_EQ(ticket, stalled ? skipped : lag) << "step " << step;
            EXPECT_LE(ticket, step == 0 ? lag + 6000 : lag + 1) << "nobody helped, step " << step;
        });
    }
}

constexpr std::int64_t mebibyte = 1 << 20;
using Large = Dispenser<std::array<char, mebibyte>>;

TEST(BoundedMemory, ItGrowsInProportionToTheNumberOfProcesses) {
    const auto bytes_each = [](std::size_t processes) {
        const auto before = heap::live_bytes();
        Universal<Large, AtomicMemory, NoBackoff, check::TinySteps> large(processes);
        for (std::size_t i = 0; i < 3 * processes; ++i) call(large, i % processes, 3, Large::Op{});
        return (heap::live_bytes() - before) / static_cast<std::int64_t>(processes);
    };
    EXPECT_LT(bytes_each(8), 3 * mebibyte + mebibyte / 4);
    EXPECT_LT(bytes_each(24), 3 * mebibyte + mebibyte / 4);
}

TEST(BoundedMemory, ACheckpointThatAReaderHeldIsFreedOnceItLetsGo) {
    at_every_step([](std::uint64_t step) {
        Stepped<Large, check::TinySteps> large(2);
        for (const ProcessId process : {0, 1}) call(large, process, 9, Large::Op{});
        const auto warm = heap::live_bytes();
        Interruptible::after(step, [&] { call(large, 1, 9, Large::Op{}); });
        call(large, 0, 1, Large::Op{});
        if (step > 20) Interruptible::after(UINT32_MAX, [] {});
        call(large, 1, 9, Large::Op{});
        EXPECT_LT(heap::live_bytes(), warm + mebibyte / 2) << "step " << step;
    });
}

/// Fails every round, as an endless run of conflicts would.
struct Livelocked : detail::BoundedSteps {
    static inline long rounds_left = 0;
    static bool commits(auto& gca) { return --rounds_left < 0 && BoundedSteps::commits(gca); }
};

TEST(ConstantCost, AProcessThatJoinsALongLivelockJumpsToItsRound) {
    Stepped<Counter, Livelocked> counter(2);
    Livelocked::rounds_left = 10'000;
    std::uint64_t steps = UINT64_MAX;
    Interruptible::after(50'000, [&] {
        Livelocked::rounds_left = 0;
        const auto before = Interruptible::steps;
        counter.process(1).invoke(next);
        steps = Interruptible::steps - before;
    });
    counter.process(0).invoke(next);
    EXPECT_LE(steps, 5U * 55);  // Five turns of 3n² + 16n + 11.
}

TEST(BoundedMemory, ALivelockAllocatesNothing) {
    Stepped<Counter, Livelocked> counter(2);
    Livelocked::rounds_left = 200'000;
    Interruptible::after(500'000, [&] { EXPECT_EQ(counter.process(1).invoke(next), 1); });
    const auto before = heap::allocations();
    EXPECT_EQ(counter.process(0).invoke(next), 0);
    EXPECT_EQ(heap::allocations(), before);
    EXPECT_FALSE(Interruptible::cancel());
}

TEST(ConstantCost, AProcessThatWakesAfterTenMillionCallsReplaysOneIntervalAtMost) {
    using Object = Dispenser<char>;
    Stepped<Object> dispenser(2);
    std::uint64_t steps = 0;
    Interruptible::after(8, [&] {
        call(dispenser, 1, 10'000'000, Object::Op{});
        Object::applies = Object::copies = 0;
        steps = Interruptible::steps;
    });
    auto sleeper = dispenser.process(0);
    EXPECT_EQ(sleeper.invoke({}), 0);
    EXPECT_EQ(sleeper.invoke({}), 10'000'001);
    EXPECT_LE(Object::copies, 2);
    EXPECT_LE(Object::applies, 1000);
    EXPECT_LE(Interruptible::steps - steps, 100U);
}

TEST(ConstantCost, ACallTakesNoMoreStepsLateThanEarly) {
    Stepped<Counter> counter(3);
    const auto longest_of = [&](long calls) {
        std::uint64_t longest = 0;
        for (long i = 0; i < calls; ++i) {
            const auto before = Interruptible::steps;
            counter.process(i % 3).invoke(next);
            longest = std::max(longest, Interruptible::steps - before);
        }
        return longest;
    };
    const auto early = longest_of(10'000);
    EXPECT_LE(longest_of(200'000), early);
}

// Bursts longer than the log force a restore at every change of process; shorter ones must not.
TEST(ConstantCost, ALargeObjectIsCopiedRarelyHoweverProcessesTakeTurns) {
    using Object = Dispenser<std::vector<char>>;
    constexpr long calls = 300'000;
    constexpr long bytes = 16 << 20;
    for (const long burst : {1L, 300L, 3000L, 30'000L}) {
        Universal<Object> dispenser(2, {std::vector<char>(bytes)});
        Object::applies = Object::copies = 0;
        for (long i = 0; i < calls / burst; ++i) call(dispenser, i % 2, burst, Object::Op{});
        // A fixed interval of 128 commands would copy 262,144 bytes per call.
        EXPECT_LE(Object::copies * bytes / calls, 32'768) << "bursts of " << burst;
        EXPECT_LE(Object::applies, 2 * calls) << "bursts of " << burst;
    }
}

struct Recorder {
    static inline std::vector<std::uint64_t> attempts;
    static inline std::vector<bool> helped;

    explicit Recorder(ProcessId /*self*/) {}
    static bool pause(std::uint64_t attempt) { return attempts.push_back(attempt), false; }
    static void finished(bool by_another) { helped.push_back(by_another); }
};

TEST(Contention, AManagerOfOnesOwnHearsOfEachAttemptAndOfHelp) {
    Universal<Counter, Interruptible, Recorder, Livelocked> counter(2);
    Livelocked::rounds_left = 2;
    counter.process(0).invoke(next);
    EXPECT_EQ(Recorder::attempts, (std::vector<std::uint64_t>{0, 1, 2}));
    Interruptible::after(1, [&] { counter.process(1).invoke(next); });
    counter.process(0).invoke(next);
    EXPECT_EQ(Recorder::helped, (std::vector<bool>{false, false, true}));
}

TEST(Contention, BackoffLetsALoneProcessStraightThrough) {
    Backoff backoff(0);
    EXPECT_FALSE(backoff.pause(0));
    EXPECT_TRUE(backoff.pause(1));
    EXPECT_TRUE(backoff.pause(UINT64_MAX));
    backoff.finished(true);
    int waits = 0;
    for (int i = 0; i < 1000; ++i) waits += backoff.pause(0) ? 1 : 0;
    EXPECT_GT(waits, 900);
    EXPECT_LT(waits, 1000);
    backoff.finished(false);
    EXPECT_FALSE(backoff.pause(0));
}

}  // namespace
}  // namespace confree::tests
