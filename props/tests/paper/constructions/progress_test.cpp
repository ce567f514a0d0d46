// The progress conditions, and that the checks tell them apart.
#include <gtest/gtest.h>
#include <confree/check/progress.hpp>
#include <confree/check/report.hpp>
#include <confree/check/shrink.hpp>

#include "../../cases.hpp"

namespace {

const std::string commuting = "\nobject counter\np1 inc\np2 dec\np3 inc\n";
const std::string conflicting = "\nobject counter\np1 next\np2 next\n";
const std::string one_reader = "\nobject counter\np1 read\np2 inc\np3 dec\n";

/// The shrunk case, written out and read again, must still fail.
bool finds(const std::string& property, const std::string& text, std::size_t crashes = 0) {
    const auto found =
        explore(parse("target " + text), {.runs = 6000, .crashes = crashes, .property = property});
    if (!found.failure) return false;
    EXPECT_NE(
        run(parse_case(to_text(shrink(*found.failure, property)), suite())).violation(property),
        nullptr);
    return true;
}

TEST(Progress, Algorithm1StarvesAProcessOnCommutingCalls) {
    EXPECT_TRUE(finds("conflict-freedom", "weak" + commuting));
}

TEST(Progress, Algorithm3StarvesNobodyOnCommutingCalls) {
    EXPECT_FALSE(finds("conflict-freedom", "helping" + commuting, 2));
}

TEST(Progress, TheBoundedConstructionMakesTheSameProgressAsAlgorithm3) {
    EXPECT_FALSE(finds("conflict-freedom", "bounded" + commuting, 2));
    EXPECT_FALSE(finds("wait-freedom", "bounded" + commuting, 2));
    EXPECT_FALSE(finds("conflict-resolution", "bounded" + one_reader, 1));
    EXPECT_FALSE(finds("conflict-forgetting", "bounded" + one_reader, 1));
    EXPECT_FALSE(finds("obstruction-freedom", "bounded" + conflicting, 1));
    EXPECT_FALSE(finds("conflict-freedom", "bounded" + conflicting, 1));
}

TEST(Progress, BothLivelockUnderLastingConflict) {
    EXPECT_TRUE(finds("lock-freedom", "weak" + conflicting));
    EXPECT_TRUE(finds("lock-freedom", "helping" + conflicting));
}

TEST(Progress, WithNoConflictsAlgorithm1IsLockFreeAndAlgorithm3WaitFree) {
    EXPECT_FALSE(finds("lock-freedom", "weak" + commuting, 2));
    EXPECT_TRUE(finds("wait-freedom", "weak" + commuting));
    EXPECT_FALSE(finds("wait-freedom", "helping" + commuting, 2));
}

TEST(Progress, WithAllConflictsBothConditionsComeDownToObstructionFreedom) {
    for (const std::string target : {"weak", "helping"}) {
        EXPECT_FALSE(finds("obstruction-freedom", target + conflicting, 1));
        EXPECT_FALSE(finds("weak-conflict-freedom", target + conflicting, 1));
        EXPECT_FALSE(finds("conflict-freedom", target + conflicting, 1));
    }
}

TEST(Progress, Algorithm3ResolvesConflictsAndAlgorithm1OnlyForgetsThem) {
    EXPECT_FALSE(finds("conflict-resolution", "helping" + one_reader, 1));
    EXPECT_FALSE(finds("conflict-forgetting", "weak" + one_reader, 1));
    EXPECT_TRUE(finds("conflict-resolution", "weak" + one_reader, 1));
}

TEST(Progress, ALongButFiniteCatchUpIsNoViolation) {
    const Case input = parse(
        "target weak\nobject counter\ncheck conflict-freedom wait-freedom\np1 inc\np2 "
        "inc*500\nschedule p1*2 p2*9999");
    const Execution execution = run(input);
    EXPECT_GT(execution.calls.front().rounds, 500U);
    EXPECT_EQ(violated(execution.violations), Names{});
}

TEST(Progress, ASearchFromScratchFindsNoBrokenPromise) {
    for (const std::string target : {"weak", "helping"}) {
        const auto found = hunt(suite().find(target, "counter"), {.runs = 30'000, .crashes = 3});
        EXPECT_FALSE(found.failure) << failure_file(*found.failure, found.violation);
    }
}

/// Per process, how many calls returned in a case of the corpus.
std::vector<int> returns_in(const std::string& name) {
    const Case input = read_case(CONFREE_SOURCE_DIR "/corpus/" + name + ".case", suite());
    std::vector<int> counts(input.programs.size());
    for (const CallRecord& call : run(input).calls) counts[call.process] += call.pending() ? 0 : 1;
    return counts;
}

TEST(Progress, TheFiguresOfThePaperRunAsDrawn) {
    EXPECT_EQ(returns_in("helping/figure-1a"), (std::vector{2, 2, 3}));
    EXPECT_EQ(returns_in("weak/figure-1b"), (std::vector{1, 5, 0}));
    EXPECT_EQ(returns_in("helping/figure-2a"), (std::vector{0, 2, 3, 3}));
    EXPECT_EQ(returns_in("weak/figure-2b"), (std::vector{0, 0, 3, 3}));
}

/// Which conditions a made-up record breaks. In `story` a digit is a step of that process, and `.`
/// makes the step before it a return. A call may take 3 steps.
Names broken_by(const std::string& programs, const std::string& story) {
    const Case input = parse("target weak\nobject counter\n" + programs);
    Execution made;
    std::vector<std::size_t> calls(input.programs.size());
    std::vector<std::optional<std::size_t>> open(input.programs.size());
    for (const char c : story) {
        if (c == '.') {
            made.steps.back().returns = true;
            made.calls[*std::exchange(open[made.steps.back().process], std::nullopt)].last =
                made.steps.size() - 1;
            continue;
        }
        const auto p = static_cast<std::uint8_t>(c - '1');
        made.steps.push_back({{}, p, !open[p]});
        if (!open[p]) {
            open[p] = made.calls.size();
            made.calls.push_back({p, calls[p]++, made.steps.size() - 1});
        }
        ++made.calls[*open[p]].steps;
    }
    check_progress(input, {1, 3, 3}, progress_conditions(), made, made.violations);
    return violated(made.violations);
}

TEST(ProgressCheckers, AcceptCallsWithinTheBound) {
    EXPECT_EQ(broken_by("p1 inc\np2 inc", "12121.2."), Names{});
}

TEST(ProgressCheckers, StarvationBreaksOnlyTheConditionsOnEveryProcess) {
    EXPECT_EQ(broken_by("p1 inc\np2 inc*3", "12.12.12."),
              (Names{"conflict-freedom", "conflict-resolution", "wait-freedom"}));
}

TEST(ProgressCheckers, ALivelockOfCommutingCallsBreaksThemAll) {
    EXPECT_EQ(broken_by("p1 inc\np2 dec", "121212"), progress_conditions());
}

TEST(ProgressCheckers, ALivelockOfConflictingCallsBreaksNoConflictFreeCondition) {
    EXPECT_EQ(broken_by("p1 inc\np2 read", "121212"), (Names{"lock-freedom", "wait-freedom"}));
}

TEST(ProgressCheckers, AStalledConflictCountsUntilSomebodyRunsACallAlone) {
    const std::string programs = "p1 read\np2 inc inc\np3 inc";
    EXPECT_EQ(broken_by(programs, "1232323"), (Names{"lock-freedom", "wait-freedom"}));
    EXPECT_EQ(
        broken_by(programs, "122.232323"),
        (Names{"conflict-forgetting", "conflict-resolution", "lock-freedom", "wait-freedom"}));
    EXPECT_EQ(broken_by(programs, "122.1232323"),
              (Names{"conflict-resolution", "lock-freedom", "wait-freedom"}));
}

}  // namespace
