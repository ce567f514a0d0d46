#include <gtest/gtest.h>
#include <confree/check/generate.hpp>
#include <confree/check/library_suite.hpp>
#include <confree/check/object_target.hpp>
#include <confree/check/shrink.hpp>
#include <confree/check/snapshot_target.hpp>
#include <confree/check/text_file.hpp>

#include "../scripts.hpp"

namespace {

/// Loads, stores and updates of three cells, where a value read decides what comes next.
std::vector<Script<Cells>> random_scripts(Random& random, std::size_t accesses,
                                          std::memory_order order) {
    std::vector<Script<Cells>> scripts(random.between(2, 3));
    for (auto& script : scripts) {
        script = [order, seed = random.next(), length = random.between(1, accesses)](Cells& m) {
            int seen = 0;
            for (std::size_t i = 0; i < length; ++i) {
                Random choice(mix(seed, i * 1000 + seen));
                auto& cell = *std::array{&m.x, &m.y, &m.z}[choice.below(3)];
                const std::size_t action = choice.below(8);
                const int value = static_cast<int>(choice.between(1, 3));
                if (action < 3) cell.store(value, order);
                if (action >= 3)
                    seen = 4 * seen + (action < 7 ? cell.load() : cell.exchange(value));
                if (seen % 4 == 3) break;
            }
            return seen;
        };
    }
    return scripts;
}

TEST(Exhaustive, ReachesExactlyTheResultsAndRealTimeOrdersOfAnUnreducedSearch) {
    Random random(1);
    std::uint64_t reduced_runs = 0;
    std::uint64_t all_runs = 0;
    for (int i = 0; i < 4000; ++i) {
        const bool weak = i % 4 == 0;
        const auto scripts =
            random_scripts(random, weak ? 2 : 4 - i % 2,
                           weak ? std::memory_order_release : std::memory_order_seq_cst);
        Scripted<> reduced(scripts, weak ? "memory store-buffer" : "");
        Scripted<> all(scripts, weak ? "memory store-buffer" : "");
        const std::size_t crashes = i % 2 == 0 ? 0 : i % 3;
        const auto few = exhaust(reduced.input, crashes);
        const auto many = exhaust(all.input, crashes, Strategy::unreduced);
        ASSERT_TRUE(few.complete && many.complete);
        ASSERT_EQ(reduced.histories, all.histories) << i;
        reduced_runs += few.executions;
        all_runs += many.executions;
    }
    EXPECT_LT(3 * reduced_runs, all_runs);
}

TEST(Exhaustive, LosesNothingOnAtomicsThatOutliveTheRun) {
    static Cells lasting;
    struct Reset {
        Reset() { lasting.x.store(0), lasting.y.store(0), lasting.z.store(0); }
    };
    Random random(4);
    for (int i = 0; i < 500; ++i) {
        const auto scripts = random_scripts(random, 3, std::memory_order_seq_cst);
        std::vector<Script<Reset>> on_lasting;
        on_lasting.reserve(scripts.size());
        for (const auto& script : scripts)
            on_lasting.emplace_back([&](Reset&) { return script(lasting); });
        Scripted<> fresh(scripts);
        Scripted<Reset> old(on_lasting);
        ASSERT_TRUE(exhaust(fresh.input).complete && exhaust(old.input).complete);
        ASSERT_EQ(old.histories, fresh.histories) << i;
    }
}

TEST(Exhaustive, TheUnreducedSearchMakesEveryInterleavingOnce) {
    const Case input = parse("target gca\nconflicts a-b\np1 a c\np2 b c\np3 c a");
    const auto all = exhaust(input, 0, Strategy::unreduced);
    EXPECT_EQ(all.executions, 34'650U);  // 12! / 4!³
    EXPECT_EQ(exhaust(input).outcomes, all.outcomes);
}

TEST(Exhaustive, ReachesTheOutcomesOfAnUnreducedSearchOnTheRealTargets) {
    for (const std::string text :
         {"target gca\nsteps memory\np1 a\np2 b", "target weak\nobject counter\np1 inc\np2 dec",
          "target snapshot\np1 write\np2 scan scan", "target commit-adopt\np1 a\np2 b\np3 a"}) {
        const auto all = exhaust(parse(text), 0, Strategy::unreduced);
        ASSERT_TRUE(all.complete) << text;
        EXPECT_EQ(exhaust(parse(text)).outcomes, all.outcomes) << text;
    }
}

TEST(Exhaustive, RandomRunsWithCrashesFindNothingThatItMissed) {
    Random random(2);
    for (int i = 0; i < 60; ++i) {
        const auto scripts = random_scripts(random, 3, std::memory_order_seq_cst);
        Scripted<> searched(scripts);
        Scripted<> sampled(scripts);
        exhaust(searched.input, 2);
        explore(sampled.input,
                {.strategy = static_cast<Strategy>(i % 3), .runs = 1000, .crashes = 2});
        EXPECT_TRUE(std::ranges::includes(searched.histories, sampled.histories)) << i;
    }
}

TEST(Exhaustive, IsNeverCompleteWhereALivelockIsPossibleOrTheBudgetEnds) {
    const ExploreOptions options{.strategy = Strategy::exhaustive, .runs = 5000};
    EXPECT_FALSE(explore(parse("target weak\nobject counter\np1 next\np2 next"), options).complete);
    EXPECT_FALSE(explore(parse("target gca\np1 a\np2 b\np3 c\np4 d"), options).complete);
    EXPECT_FALSE(explore(parse("target gca\np1 a\np2 b"), {.strategy = Strategy::random}).complete);
}

TEST(OutcomeSet, HoldsWhatAnOrdinarySetHolds) {
    Random random(1);
    OutcomeSet outcomes;
    std::set<std::uint64_t> expected;
    for (int i = 0; i < 5000; ++i) {
        const std::uint64_t hash = mix(random.below(2000));
        outcomes.insert(hash);
        expected.insert(hash);
        ASSERT_EQ(outcomes.size(), expected.size());
    }
    EXPECT_EQ(outcomes.sorted(), std::vector(expected.begin(), expected.end()));
}

TEST(Exhaustive, TheShardsTogetherReachTheOutcomesOfTheWhole) {
    Random random(3);
    for (int i = 0; i < 60; ++i) {
        const auto scripts = random_scripts(random, 5, std::memory_order_seq_cst);
        Scripted<> whole(scripts);
        Scripted<> parts(scripts);
        const std::size_t crashes = i % 3;
        exhaust(whole.input, crashes);
        const std::size_t shards = random.between(2, 5);
        for (std::size_t shard = 0; shard < shards; ++shard) {
            ASSERT_TRUE(explore(parts.input, {.strategy = Strategy::exhaustive,
                                              .runs = UINT64_MAX,
                                              .crashes = crashes,
                                              .shard = shard,
                                              .shards = shards})
                            .complete);
        }
        ASSERT_EQ(parts.histories, whole.histories) << i;
    }
}

TEST(Exhaustive, EachShardDoesItsShareOfTheWork) {
    const Case input = parse("target gca\np1 a\np2 b\np3 c\np4 d");
    const auto whole = exhaust(input);
    OutcomeSet outcomes;
    for (std::size_t shard = 0; shard < 4; ++shard) {
        const auto part = explore(
            input,
            {.strategy = Strategy::exhaustive, .runs = UINT64_MAX, .shard = shard, .shards = 4});
        EXPECT_LT(part.executions, whole.executions * 2 / 3);
        for (const auto hash : part.outcomes.sorted()) outcomes.insert(hash);
    }
    EXPECT_EQ(outcomes, whole.outcomes);
}

TEST(Search, EveryStrategyFindsABugAndASeedFixesTheSearch) {
    const Case input = parse("target gca\nmutant no-support-test\np1 a\np2 b");
    for (const auto strategy :
         {Strategy::guided, Strategy::random, Strategy::pct, Strategy::exhaustive}) {
        const auto found = explore(input, {.strategy = strategy, .seed = 5});
        ASSERT_TRUE(found.failure);
        EXPECT_EQ(violated(*found.failure), Names{"adoption"});
        EXPECT_EQ(explore(input, {.strategy = strategy, .seed = 5}).failure->schedule,
                  found.failure->schedule);
    }
}

TEST(Search, FindsTheWrongTicketOfThePublishedAlgorithm3AndShrinksIt) {
    const Case input = parse(
        "target helping\nobject counter\nmutant reenter-round\np1 next*3\np2 next*3\np3 next*3");
    for (std::uint64_t seed = 1; seed <= 3; ++seed) {
        const auto found =
            explore(input, {.seed = seed, .runs = 200'000, .property = "linearizability"});
        ASSERT_TRUE(found.failure);
        const Case small = parse_case(to_text(shrink(*found.failure, "linearizability")), suite());
        EXPECT_NE(run(small).violation("linearizability"), nullptr);
        EXPECT_LT(small.schedule.size(), found.failure->schedule.size());
        for (const Case& smaller : simplifications(small)) {
            if (smaller.operations() < small.operations()) {
                EXPECT_EQ(run(smaller).violation("linearizability"), nullptr) << to_text(smaller);
            }
        }
    }
}

TEST(Shrink, RemovesProcessesOperationsConflictsCrashesAndSwitches) {
    const Case big = parse(
        "target gca\nmutant no-w\nconflicts a-b b-c\np1 a b c\np2 a b c\np3 a b c\np4 a b c\n"
        "schedule p4 p3 p4! p2 p1 p3 p2 p1 p3 p2 p1");
    EXPECT_EQ(to_text(shrink(big, "weak-agreement")),
              "confree 1\ntarget gca\nmutant no-w\nconflicts none\np1\np2\nschedule p2\n");
}

TEST(Shrink, KeepsThePropertyAskedForThoughAnotherFailsInASmallerCase) {
    const Case both =
        read_case(CONFREE_SOURCE_DIR "/corpus/mutants/helping-reenter-round.case", suite());
    const Case deep = shrink(both, "linearizability");
    const Case shallow = shrink(both, "one-shot");
    EXPECT_NE(run(deep).violation("linearizability"), nullptr);
    EXPECT_EQ(violated(shallow), Names{"one-shot"});
    EXPECT_LT(shallow.operations(), deep.operations());
}

TEST(Shrink, CutsAVeryLongScheduleDown) {
    Case input = parse(
        "target weak\nobject counter\nmutant return-on-adopt\np1 next*2000\np2 next*2000\np3 "
        "next*2000");
    Random random(1);
    for (int i = 0; i < 30'000; ++i)
        extend(input.schedule, {static_cast<std::uint8_t>(random.below(3))});
    const Case small = shrink(parse_case(to_text(input), suite()), "linearizability");
    EXPECT_NE(run(small).violation("linearizability"), nullptr);
    EXPECT_LE(small.operations(), 4U);
    EXPECT_LE(small.schedule.size(), 8U);
}

TEST(Search, StarvesAScanThatOnlyRetries) {
    struct DoubleCollect {
        explicit DoubleCollect(std::size_t processes) : cells(processes) {}
        void write(confree::ProcessId self, std::uint32_t value) { cells[self].store(value); }
        auto collect() {
            std::vector<std::optional<std::uint32_t>> view;
            for (auto& cell : cells) view.emplace_back(cell.load());
            return view;
        }
        auto scan(confree::ProcessId /*self*/) {
            for (auto before = collect();;) {
                if (auto after = collect(); std::exchange(before, after) == after) return after;
            }
        }
        std::vector<Memory::Atomic<std::uint32_t>> cells;
    };
    const Suite own{snapshot_target<DoubleCollect>("retry")};
    EXPECT_EQ(hunt(own.targets().front()).violation.property, "wait-freedom");
    EXPECT_TRUE(explore(parse("target retry\np1 scan\np2 write", own), {.property = "wait-freedom"})
                    .failure);
}

}  // namespace
