// Operations that an object declares to change nothing.
#include <gtest/gtest.h>
#include <confree/check/bounded_target.hpp>
#include <confree/examples/counter.hpp>

#include <new>
#include <stdexcept>

#include "interruptible.hpp"

namespace confree::tests {
namespace {

using examples::Counter;
constexpr auto inc = Counter::Op::inc;
constexpr auto read = Counter::Op::read;

struct CountedRounds : check::TinySteps {
    static inline int rounds = 0;
    static std::uint64_t next_round(const auto& gca) {
        return ++rounds, TinySteps::next_round(gca);
    }
};

TEST(Reads, OnACurrentReplicaOnlyLoadTheArrayS) {
    Stepped<Counter, CountedRounds> counter(3);
    for (long value = 1; value < 10; ++value) {
        counter.process(value % 2).invoke(inc);
        CountedRounds::rounds = 0;
        for (ProcessId p = 0; p < 3; ++p) {
            EXPECT_EQ(counter.process(p).invoke(read), value);
            const auto steps = Interruptible::steps;
            const auto stores = Interruptible::stores;
            EXPECT_EQ(counter.process(p).invoke(read), value);
            EXPECT_EQ(Interruptible::steps - steps, 3U);
            EXPECT_EQ(Interruptible::stores, stores);
        }
        EXPECT_EQ(CountedRounds::rounds, 0);
    }
}

TEST(Reads, WithoutTheDeclarationTakeARound) {
    struct Undeclared : Counter {
        static void reads_only() {}
    };
    Stepped<Undeclared, CountedRounds> counter(2);
    CountedRounds::rounds = 0;
    EXPECT_EQ(counter.process(0).invoke(read), 0);
    EXPECT_EQ(CountedRounds::rounds, 1);
}

TEST(Reads, SeeEveryCallThatHasReturnedWhereverAWriterStalls) {
    at_every_step([](std::uint64_t step) {
        Stepped<Counter, CountedRounds> counter(2);
        for (int i = 0; i < 5; ++i) counter.process(0).invoke(inc);
        Interruptible::after(step, [&] {
            CountedRounds::rounds = 0;
            EXPECT_GE(counter.process(1).invoke(read), 5) << "step " << step;
            EXPECT_EQ(CountedRounds::rounds, 0) << "step " << step;
        });
        counter.process(0).invoke(inc);
    });
}

TEST(Reads, FinishAlthoughACheckpointComesBetweenAnyTwoOfTheirSteps) {
    Stepped<Counter, check::TinySteps> counter(2);
    long value = 0;
    const std::function<void()> write_and_come_again = [&] {
        for (int i = 0; i < 3; ++i, ++value) counter.process(1).invoke(inc);
        if (value < 3000) Interruptible::after(1, write_and_come_again);
    };
    Interruptible::after(0, write_and_come_again);
    const auto seen = counter.process(0).invoke(read);
    EXPECT_TRUE(Interruptible::cancel()) << "the read lasted until the writer stopped";
    EXPECT_GE(seen, 3);
    EXPECT_LE(seen, value);
}

struct Moody : Counter {
    static inline bool short_of_memory = false;
    Result apply(Op op) {
        if (std::exchange(short_of_memory, false)) throw std::bad_alloc();
        if (op == Op::read && value == 0) throw std::out_of_range("nothing yet");
        return Counter::apply(op);
    }
};

TEST(Reads, ThrowToTheirCallerAndComeAfterACallThatFailed) {
    Universal<Moody> counter(2);
    EXPECT_THROW(counter.process(0).invoke(read), std::out_of_range);
    Moody::short_of_memory = true;
    EXPECT_THROW(counter.process(0).invoke(inc), std::bad_alloc);
    EXPECT_EQ(counter.process(0).invoke(read), 1);
    EXPECT_EQ(counter.process(1).invoke(read), 1);
}

}  // namespace
}  // namespace confree::tests
