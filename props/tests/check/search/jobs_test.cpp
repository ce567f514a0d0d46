// A search on several cores.
#include <gtest/gtest.h>
#include <unistd.h>
#include <confree/check/explore.hpp>
#include <confree/check/object_target.hpp>

#include <csignal>

#include "../../cases.hpp"

namespace {

void expect_same(const Exploration& a, const Exploration& b) {
    EXPECT_EQ(a.executions, b.executions);
    EXPECT_EQ(a.undecided, b.undecided);
    EXPECT_EQ(a.complete, b.complete);
    EXPECT_EQ(a.outcomes, b.outcomes);
    EXPECT_EQ(a.doubts.size(), b.doubts.size());
    EXPECT_EQ(a.violation.witness, b.violation.witness);
    EXPECT_EQ(a.failure ? to_text(*a.failure) : "", b.failure ? to_text(*b.failure) : "");
}

TEST(Jobs, ExploringGivesTheSameWithAnyNumber) {
    const Case input =
        parse_case("confree 1\ntarget gca\nconflicts a-b\np1 a c\np2 b c\np3 c a\np4 c", suite());
    for (const auto strategy :
         {Strategy::guided, Strategy::random, Strategy::pct, Strategy::exhaustive}) {
        const bool whole = strategy == Strategy::exhaustive;
        ExploreOptions options{
            .strategy = strategy, .seed = 3, .runs = whole ? UINT64_MAX : 20'001};
        const Exploration alone = explore(input, options);
        EXPECT_TRUE(whole ? alone.complete : alone.executions == options.runs);
        options.jobs = 3;
        expect_same(alone, explore(input, options));
    }
}

TEST(Jobs, HuntingFindsTheSameFailureWithAnyNumber) {
    for (const auto& target : suite().targets()) {
        if (target->mutant != "relaxed-word" && target->mutant != "reenter-round" &&
            target->name != "gca")
            continue;
        if (target->mutant.empty() || (!target->object.empty() && target->object != "counter"))
            continue;
        for (std::uint64_t seed = 1; seed <= 3; ++seed) {
            ExploreOptions options{
                .seed = seed, .runs = 10'000, .crashes = 2, .property = target->breaks};
            const Exploration alone = hunt(target, options);
            options.jobs = 4;
            expect_same(alone, hunt(target, options));
        }
    }
}

/// It fails by a hash of its schedule, in one run of 8,000, which no search can improve on.
struct Lottery final : Program {
    void start() override { cell.emplace(); }
    void call(std::size_t /*process*/, std::size_t /*index*/) override {
        for (int i = 0; i < 10; ++i) cell->fetch_add(1);
    }
    void judge(Execution& execution) override {
        std::uint64_t hash = 0;
        for (const Step& step : execution.steps) hash = mix(hash, step.process);
        if (hash % 8000 == 0) report(execution.violations, {"luck", "It has run out."});
    }
    std::optional<Memory::Atomic<int>> cell;
};

TEST(Jobs, AFailurePastTheFirstBatchIsTheSameWithAnyNumber) {
    const auto lottery = std::make_shared<const Target>(
        Target{.name = "lottery",
               .operations = std::make_shared<Alphabet>(Names{"draw"}),
               .properties = {"luck"},
               .bind = [](const Case& /*input*/) { return std::make_unique<Lottery>(); }});
    std::uint64_t latest = 0;
    for (std::uint64_t seed = 1; seed <= 6; ++seed) {
        const Exploration alone = hunt(lottery, {.seed = seed, .runs = 200'000});
        ASSERT_TRUE(alone.failure);
        latest = std::max(latest, alone.executions);
        expect_same(alone, hunt(lottery, {.seed = seed, .runs = 200'000, .jobs = 4}));
    }
    EXPECT_GT(latest, 2000U);
}

struct Numbers {
    using Op = int;
    using Result = long;
    Result apply(Op /*op*/) { return next++; }
    long next = 0;
};

const pid_t original = getpid();

/// It is wrong, or dies, only in a forked copy.
template <bool dies>
struct Elsewhere {
    explicit Elsewhere(std::size_t /*processes*/) {}
    long invoke(confree::ProcessId /*self*/, int /*op*/) {
        if (dies && getpid() != original) raise(SIGKILL);
        return next.fetch_add(1) + (getpid() != original ? 1 : 0);
    }
    Memory::Atomic<long> next;
};

template <bool dies>
Exploration hunt_elsewhere(std::size_t jobs) {
    const auto target = object_target<Elsewhere<dies>, Numbers>("numbers", {{"take", 0}});
    return hunt(std::make_shared<const Target>(target),
                {.runs = jobs == 1 ? 2000 : UINT64_MAX, .seconds = 60, .jobs = jobs});
}

TEST(Jobs, WhatOnlyAWorkerHasMetIsNotLost) {
    EXPECT_FALSE(hunt_elsewhere<false>(1).failure);
    EXPECT_EQ(hunt_elsewhere<false>(2).violation.property, "linearizability");
    EXPECT_THROW(hunt_elsewhere<true>(2), std::runtime_error);
}

}  // namespace
