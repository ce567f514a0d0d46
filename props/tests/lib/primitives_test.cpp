// The library as a program calls it, on real memory.
#include <gtest/gtest.h>
#include <malloc.h>
#include <confree/confree.hpp>
#include <confree/examples/counter.hpp>

#include <filesystem>
#include <fstream>
#include <regex>
#include <thread>

#include "bounded/interruptible.hpp"

namespace {

using namespace confree;
using examples::Counter;
using Op = Counter::Op;
using CounterTrace = Trace<Op, ConflictsOf<Counter>>;

TEST(Library, ZeroProcessesAreRefused) {
    EXPECT_THROW(Snapshot<int>(0), std::invalid_argument);
    EXPECT_THROW(OneShotSnapshot<int>(0), std::invalid_argument);
    EXPECT_THROW(Gca<CounterTrace>(0), std::invalid_argument);
    EXPECT_THROW(CommitAdopt<int>(0), std::invalid_argument);
    EXPECT_THROW(WeakUniversal<Counter>(0), std::invalid_argument);
    EXPECT_THROW(HelpingUniversal<Counter>(0), std::invalid_argument);
}

TEST(Library, AnIndexOutOfRangeIsRefused) {
    EXPECT_THROW(Snapshot<int>(2).write(2, 0), std::out_of_range);
    EXPECT_THROW(std::ignore = Snapshot<int>(2).scan(2), std::out_of_range);
    EXPECT_THROW(OneShotSnapshot<int>(2).write(2, 0), std::out_of_range);
    EXPECT_THROW(std::ignore = OneShotSnapshot<int>(2).scan(2), std::out_of_range);
    EXPECT_THROW(Gca<CounterTrace>(2).propose(2, {}), std::out_of_range);
    EXPECT_THROW(CommitAdopt<bool>(2).propose(2, true), std::out_of_range);
    EXPECT_THROW(WeakUniversal<Counter>(2).process(2), std::out_of_range);
    EXPECT_THROW(HelpingUniversal<Counter>(2).process(-1), std::out_of_range);
}

TEST(Library, ASecondProposalIsRefused) {
    Gca<CounterTrace> gca(1);
    EXPECT_TRUE(gca.propose(0, CounterTrace({Op::inc})).committed);
    EXPECT_THROW(gca.propose(0, {}), std::logic_error);
}

TEST(Library, WhatDoesNotExistIsEmpty) {
    const CounterTrace inc({Op::inc});
    const CounterTrace read({Op::read});
    EXPECT_FALSE(lub(inc, read));
    EXPECT_FALSE(residual(inc, read));
    EXPECT_FALSE(inc.response(Counter(), Op::inc, 1));
    EXPECT_FALSE(glb(std::vector<CounterTrace>()));
    EXPECT_EQ(lub(std::vector<CounterTrace>()), CounterTrace());
    EXPECT_EQ(Register<int>().read(), nullptr);
}

TEST(Library, TheFirstReadOfThePapersExampleGivesZeroInEveryExtension) {
    const CounterTrace t({Op::inc, Op::dec, Op::read});
    const CounterTrace longer = concat(t, CounterTrace({Op::inc, Op::inc, Op::read}));
    EXPECT_EQ(t.response(Counter(), Op::read), Counter::Result(0));
    EXPECT_EQ(longer.response(Counter(), Op::read), Counter::Result(0));
    EXPECT_EQ(longer.response(Counter(), Op::read, 1), Counter::Result(2));
}

TEST(Library, BoundsOfTracesCostLinearlyManyComparisons) {
    struct Counting {
        bool operator()(int a, int b) const { return ++*calls, a / 2 == b / 2; }
        std::size_t* calls = nullptr;
    };
    const auto comparisons = [](int length) {
        std::size_t calls = 0;
        std::vector<int> word(length);
        for (int i = 0; i < length; ++i) word[i] = 2 * (i * 4 / length);
        const Trace<int, Counting> x(word, {&calls});
        const Trace<int, Counting> y({word.rbegin(), word.rend()}, {&calls});
        EXPECT_EQ(glb(x, y).size(), word.size());
        EXPECT_EQ(lub(x, y)->size(), word.size());
        // All but the first quarter is left out.
        const Trace<int, Counting> quarter(std::vector(length / 4, 0), {&calls});
        EXPECT_EQ(glb(x, quarter).size(), quarter.size());
        return calls;
    };
    EXPECT_LE(comparisons(10'000), 11 * comparisons(1'000));
}

TEST(Library, UsesNoReadModifyWriteLockOrTestHook) {
    const std::regex banned(
        R"(compare_exchange|\.exchange\(|fetch_(add|sub|or|and|xor)|test_and_set|<mutex>|shared_ptr<|_fence\(|#if|check/)");
    std::size_t lines = 0;
    for (const auto& entry :
         std::filesystem::recursive_directory_iterator(CONFREE_SOURCE_DIR "/lib/include")) {
        if (entry.is_directory()) continue;
        std::ifstream in(entry.path());
        for (std::string line; std::getline(in, line); ++lines)
            EXPECT_FALSE(std::regex_search(line, banned)) << entry << line;
    }
    EXPECT_GT(lines, 500U);
}

/// Neither its operations nor its results can be compared, ordered or made from nothing.
struct Account {
    struct Op {
        explicit Op(long by) : change(by) {}
        long change;
    };
    struct Result {
        explicit Result(long now) : balance(now) {}
        long balance;
    };
    static bool conflicts(const Op& /*a*/, const Op& /*b*/) { return true; }
    explicit Account(long opening) : balance(opening) {}
    Result apply(const Op& op) {
        ++applied;
        if (balance + op.change < 0) throw std::range_error("overdrawn");
        return Result(balance += op.change);
    }
    long balance;
    static inline std::atomic<long> applied = 0;
};

template <class Construction>
class PaperConstruction : public testing::Test {};
using Constructions = testing::Types<WeakUniversal<Account>, HelpingUniversal<Account>>;
TYPED_TEST_SUITE(PaperConstruction, Constructions, );

TYPED_TEST(PaperConstruction, AnExceptionReachesOnlyItsOwnCaller) {
    TypeParam account(2, Account(10));
    EXPECT_THROW(account.process(0).invoke(Account::Op(-11)), std::range_error);
    EXPECT_EQ(account.process(1).invoke(Account::Op(-3)).balance, 7);
    EXPECT_EQ(account.process(0).invoke(Account::Op(1)).balance, 8);
}

TYPED_TEST(PaperConstruction, AHandleThatWasMovedFromRefusesCalls) {
    TypeParam account(1, Account(0));
    std::optional first(account.process(0));
    auto second = std::move(*first);
    EXPECT_THROW(first->invoke(Account::Op(1)), std::logic_error);
    EXPECT_EQ(second.invoke(Account::Op(1)).balance, 1);
}

template <class Construction>
class SteppedConstruction : public testing::Test {};
using Stepped = testing::Types<WeakUniversal<Counter, tests::Interruptible>,
                               HelpingUniversal<Counter, tests::Interruptible>>;
TYPED_TEST_SUITE(SteppedConstruction, Stepped, );

TYPED_TEST(SteppedConstruction, AProcessThatComesLateSkipsTheRoundsItMissed) {
    TypeParam counter(2);
    for (int i = 0; i < 1000; ++i) counter.process(0).invoke(Op::next);
    const auto before = tests::Interruptible::steps;
    EXPECT_EQ(counter.process(1).invoke(Op::next), 1000);
    // One round, and not one to learn of the others as well.
    const auto late = tests::Interruptible::steps - before;
    EXPECT_EQ(counter.process(1).invoke(Op::next), 1001);
    EXPECT_LE(late, (tests::Interruptible::steps - before - late) * 3 / 2);
}

TYPED_TEST(SteppedConstruction, AProcessThatLeftARoundHalfDoneIsRefused) {
    TypeParam counter(2);
    tests::Interruptible::after(5, [] { throw std::bad_alloc(); });
    EXPECT_THROW(counter.process(0).invoke(Op::inc), std::bad_alloc);
    EXPECT_THROW(counter.process(0).invoke(Op::inc), std::logic_error);
    EXPECT_NO_THROW(counter.process(1).invoke(Op::inc));
}

TYPED_TEST(PaperConstruction, ThreadsLoseNoCall) {
    TypeParam account(4, Account(0));
    std::vector<std::thread> threads;
    threads.reserve(4);
    for (ProcessId p = 0; p < 4; ++p) {
        threads.emplace_back([me = account.process(p)]() mutable {
            for (int i = 0; i < 5000; ++i) me.invoke(Account::Op(1));
        });
    }
    for (auto& thread : threads) thread.join();
    EXPECT_EQ(account.process(0).invoke(Account::Op(0)).balance, 20'000);
}

TYPED_TEST(PaperConstruction, TenTimesTheCallsCostAtMostFifteenTimesTheMemoryAndWork) {
    const auto cost = [](std::size_t calls) {
        const auto in_use = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
        const auto before = in_use();
        Account::applied = 0;
        TypeParam account(3, Account(0));
        for (std::size_t i = 0; i < calls; ++i) account.process(i % 3).invoke(Account::Op(1));
        return std::pair(in_use() - before, Account::applied.load());
    };
    const auto few = cost(3'000);
    const auto many = cost(30'000);
    EXPECT_LE(many.first, 15 * few.first);
    EXPECT_LE(many.second, 15 * few.second);
}

}  // namespace
