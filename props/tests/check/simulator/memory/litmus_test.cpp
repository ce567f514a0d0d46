#include "litmus.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

namespace {

using namespace confree::check;
using litmus::Answer;
using litmus::Json;

const ExploreOptions exhaustive{.strategy = Strategy::exhaustive, .runs = 10'000'000};

void expect_same(const Answer& got, const Answer& right, const Json& test) {
    ASSERT_EQ(got.racy, right.racy) << test;
    if (right.racy) return;
    EXPECT_TRUE(got.complete) << test;
    EXPECT_EQ(got.outcomes, right.outcomes) << test;
    EXPECT_EQ(got.executions, right.executions) << test;
}

/// A line has either the whole answer, or a question and whether that is allowed.
TEST(CppLitmus, EachTestOfAFileHasItsAnswer) {
    const char* own = std::getenv("CONFREE_LITMUS");
    std::ifstream file(own != nullptr ? own
                                      : CONFREE_SOURCE_DIR
                           "/props/tests/check/simulator/memory/classics.jsonl");
    std::size_t tests = 0;
    for (std::string line; std::getline(file, line); ++tests) {
        const Json test = Json::parse(line);
        const Answer got = litmus::simulate(test, exhaustive);
        if (!test.contains("question")) {
            expect_same(got,
                        {test["racy"], test.value("executions", 0UL),
                         test.value("outcomes", std::set<std::string>())},
                        test);
            continue;
        }
        expect_same(got, litmus::by_the_axioms(test), test);
        const auto answers = [&](const std::string& outcome) {
            return outcome.find(test["question"].get<std::string>()) != std::string::npos;
        };
        EXPECT_EQ(std::ranges::any_of(got.outcomes, answers), test["allowed"].get<bool>())
            << test["name"];
    }
    EXPECT_GT(tests, 0U);
    std::cout << tests << " tests\n";
}

TEST(CppLitmus, RandomTestsHaveExactlyTheExecutionsOfTheAxioms) {
    std::size_t racy = 0;
    std::size_t weak = 0;
    const std::uint64_t first = testing::GTEST_FLAG(random_seed) * 1000ULL;
    for (std::uint64_t seed = first; seed < first + 600 && !HasFailure(); ++seed) {
        Random random(seed);
        const Json test = litmus::random_test(random, 5 + seed % 4);
        const Answer right = litmus::by_the_axioms(test);
        expect_same(litmus::simulate(test, exhaustive), right, test);
        auto in_order = exhaustive;
        in_order.memory = MemoryModel::sequential;
        racy += right.racy ? 1 : 0;
        weak += !right.racy && litmus::simulate(test, in_order).outcomes != right.outcomes ? 1 : 0;
    }
    EXPECT_GT(racy, 20U);
    EXPECT_GT(weak, 20U);
}

TEST(CppLitmus, EveryStrategyStaysWithinTheAxiomsAndReachesNearlyAll) {
    for (const Strategy strategy :
         {Strategy::random, Strategy::pct, Strategy::guided, Strategy::unreduced}) {
        std::size_t reached = 0;
        std::size_t allowed = 0;
        for (std::uint64_t seed = 0; seed < 60; ++seed) {
            Random random(seed);
            const Json test = litmus::random_test(random, 5);
            const Answer right = litmus::by_the_axioms(test);
            const Answer got = litmus::simulate(
                test, {.strategy = strategy,
                       .runs = strategy == Strategy::unreduced ? 1'000'000U : 2000U});
            ASSERT_EQ(got.racy, right.racy) << test;
            if (right.racy) continue;
            EXPECT_TRUE(std::ranges::includes(right.outcomes, got.outcomes)) << test;
            reached += got.outcomes.size();
            allowed += right.outcomes.size();
        }
        EXPECT_GE(reached, strategy == Strategy::unreduced ? allowed : allowed * 95 / 100);
    }
}

TEST(CppLitmus, CrashesGiveTheOutcomesOfTheUnreducedSearch) {
    for (std::uint64_t seed = 100; seed < 160; ++seed) {
        Random random(seed);
        const Json test = litmus::random_test(random, 5);
        auto options = exhaustive;
        options.crashes = 1 + seed % 2;
        const Answer reduced = litmus::simulate(test, options);
        options.strategy = Strategy::unreduced;
        const Answer all = litmus::simulate(test, options);
        ASSERT_EQ(reduced.racy, all.racy) << test;
        if (!all.racy) {
            EXPECT_EQ(reduced.outcomes, all.outcomes) << test;
        }
    }
}

TEST(CppLitmus, ShardsAddUpToTheWhole) {
    for (std::uint64_t seed = 200; seed < 240; ++seed) {
        Random random(seed);
        const Json test = litmus::random_test(random, 12);
        auto options = exhaustive;
        options.crashes = seed % 4 == 0 ? 1 : 0;
        const Answer whole = litmus::simulate(test, options);
        Answer sum;
        for (options.shards = 2 + seed % 3; options.shard < options.shards; ++options.shard) {
            Answer part = litmus::simulate(test, options);
            sum.racy = sum.racy || part.racy;
            sum.complete = sum.complete && part.complete;
            sum.executions += part.executions;
            sum.outcomes.merge(part.outcomes);
        }
        expect_same(sum, whole, test);
    }
}

}  // namespace
