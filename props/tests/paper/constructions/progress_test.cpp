// The progress conditions, and that the checks tell them apart.
#include <gtest/gtest.h>
#include <confree/check/memory.hpp>
#include <confree/check/progress.hpp>
#include <confree/check/report.hpp>
#include <confree/check/shrink.hpp>

#include "../../cases.hpp"

namespace {

const std::string commuting = "\nobject counter\np1 inc\np2 dec\np3 inc\n";
const std::string conflicting = "\nobject counter\np1 next\np2 next\n";
const std::string one_reader = "\nobject counter\np1 read\np2 inc\np3 dec\n";

/// The shrunk case, written out and read again, must still fail. A search that finds nothing
/// must have been able to.
bool finds(const std::string& property, const std::string& text, std::size_t crashes = 0) {
    const auto found =
        explore(parse("target " + text), {.runs = 6000, .crashes = crashes, .property = property});
    if (const Doubt* doubt = found.doubt(property)) ADD_FAILURE() << text << doubt->reason;
    EXPECT_EQ(found.undecided, 0U) << text;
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

TEST(Progress, OnlyACompleteSearchSaysThatTooFewCallsCouldNotHaveStarvedAProcess) {
    const Case four = read_case(CONFREE_SOURCE_DIR "/props/tests/paper/four-calls.case", suite());
    ASSERT_EQ(violated(four), Names{"conflict-freedom"});
    const auto found = explore(four, {.strategy = Strategy::exhaustive, .runs = 100});
    ASSERT_NE(found.doubt("conflict-freedom"), nullptr);
    EXPECT_TRUE(
        found.doubt("conflict-freedom")->reason.starts_with("conflict-freedom was not fully"));
}

TEST(Progress, ACallThatIsStoppedAsItRunsAloneLeavesTheStrongerConditionsUndecided) {
    struct Spinner final : Program {
        void start() override { never.emplace(); }
        void call(std::size_t /*process*/, std::size_t /*index*/) override { never->wait(0); }
        void judge(Execution& /*execution*/) override {}
        std::optional<Memory::Atomic<int>> never;
    };
    const Suite spinning{
        {.name = "spinner",
         .operations = std::make_shared<Alphabet>(Names{"call"}),
         .bounds =
             [](std::size_t, StepSize) {
                 return Bounds{1, 2, 5000};
             },
         .bind = [](const Case& /*input*/) { return std::make_unique<Spinner>(); }}};
    const auto found =
        explore(parse("target spinner\np1 call\np2 call", spinning),
                {.strategy = Strategy::random, .runs = 50, .property = "lock-freedom"});
    ASSERT_FALSE(found.failure);
    EXPECT_NE(found.doubt("lock-freedom"), nullptr);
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
        const auto code = suite().find(target, "counter");
        const auto found = hunt(code, {.runs = 30'000, .crashes = 3});
        EXPECT_FALSE(found.failure) << failure_file(*found.failure, found.violation);
        for (const std::string& promised : code->properties)
            EXPECT_EQ(found.doubt(promised), nullptr) << found.doubt(promised)->reason;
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
              (Names{"conflict-freedom", "conflict-resolution", "wait-freedom",
                     "conflict-obstruction-freedom"}));
}

TEST(ProgressCheckers, ALivelockOfCommutingCallsBreaksThemAll) {
    EXPECT_EQ(broken_by("p1 inc\np2 dec", "121212"), progress_conditions());
}

TEST(ProgressCheckers, ALivelockOfConflictingCallsBreaksNoConflictFreeCondition) {
    EXPECT_EQ(broken_by("p1 inc\np2 read", "121212"), (Names{"lock-freedom", "wait-freedom"}));
}

TEST(ProgressCheckers, AStalledConflictCountsUntilSomebodyRunsACallAlone) {
    const std::string programs = "p1 read\np2 inc inc\np3 inc";
    EXPECT_EQ(broken_by(programs, "1232323"),
              (Names{"lock-freedom", "wait-freedom", "conflict-obstruction-freedom"}));
    EXPECT_EQ(broken_by(programs, "122.232323"),
              (Names{"conflict-forgetting", "conflict-resolution", "lock-freedom", "wait-freedom",
                     "conflict-obstruction-freedom"}));
    EXPECT_EQ(broken_by(programs, "122.1232323"),
              (Names{"conflict-resolution", "lock-freedom", "wait-freedom",
                     "conflict-obstruction-freedom"}));
}

}  // namespace
