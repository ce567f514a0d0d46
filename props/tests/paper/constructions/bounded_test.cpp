// The `bounded` target under search: the real code holds, and bugs that lie deep are found.
#include <gtest/gtest.h>
#include <confree/check/bounded_target.hpp>
#include <confree/check/explore.hpp>
#include <confree/check/library_suite.hpp>
#include <confree/check/runner.hpp>
#include <confree/paper/constructions/mutants.hpp>

#include <string>

namespace confree::check {
namespace {

Case counter_case(const Target& target, const std::string& lines) {
    return parse_case("confree 1\ntarget bounded\nobject counter\n" + lines, Suite{target});
}

const Model& counter() { return example_models().front(); }

void expect_no_failure(const Exploration& found) {
    if (found.failure) ADD_FAILURE() << found.violation.witness << '\n' << to_text(*found.failure);
}

TEST(BoundedSearch, GeneratedCasesOfEveryObjectHoldAllProperties) {
    const Suite suite = library_suite();
    for (const Model& model : example_models()) {
        expect_no_failure(hunt(suite.find("bounded", model.name), {.runs = 2000, .crashes = 3}));
    }
}

TEST(BoundedSearch, ReadsWithoutARoundHoldAllPropertiesInEveryMemoryModel) {
    const Suite suite = library_suite();
    for (const char* object : {"counter", "register", "map", "set"}) {
        const auto target = suite.find("bounded-reads", object);
        const auto found = hunt(target, {.runs = 6000, .crashes = 3, .jobs = 0});
        expect_no_failure(found);
        EXPECT_LT(found.undecided, 60U);
    }
    const Case input =
        parse_case("confree 1\ntarget bounded-reads\nobject counter\np1 inc\np2 read\n", suite);
    EXPECT_EQ(run(input).calls.at(1).rounds, 0U);
}

TEST(BoundedSearch, FourProcessesWithCrashesAndStoreBuffersHoldAllProperties) {
    const auto input = counter_case(bounded_target(counter()),
                                    "memory store-buffer\np1 inc read inc\np2 inc inc read\n"
                                    "p3 next dec next\np4 inc inc\n");
    for (const auto strategy : {Strategy::guided, Strategy::pct, Strategy::random}) {
        expect_no_failure(explore(input, {.strategy = strategy, .runs = 2000, .crashes = 2}));
    }
}

// The progress monitors allow more steps to a process that lags. This construction needs none.
TEST(BoundedSearch, AProcessFarBehindFinishesAloneWithinTheBoundOfOneThatIsNot) {
    const Target target = bounded_target(counter());
    const Bounds bounds = target.bounds(2, StepSize::memory);
    std::string lines = "p1 next next\np2";
    for (int i = 0; i < 500; ++i) lines += " next";
    for (int steps = 1; steps < 30; ++steps) {
        const auto schedule = "\nschedule p1*" + std::to_string(steps) + " p2*9000 p2!\n";
        const Execution execution = run(counter_case(target, lines + schedule));
        EXPECT_TRUE(execution.violations.empty());
        for (const CallRecord& call : execution.calls) {
            EXPECT_LE(call.steps, bounds.round_steps * bounds.solo_rounds);
        }
    }
}

// These two bugs need a commit that is not yet in S. Generated cases reach that too seldom for the
// scoreboard, so each gets a case.
TEST(BoundedSearch, TakingAProposalForAnOutputBreaksTheChain) {
    const auto input = counter_case(mutants::mutated_bounded_target("jump-too-far", counter()),
                                    "p1 next\np2 next\np3 next\n");
    EXPECT_TRUE(explore(input, {.runs = 1'000'000, .property = "chain"}).failure);
}

TEST(BoundedSearch, ReplayingALogByPositionBreaksLinearizability) {
    const auto input =
        counter_case(mutants::mutated_bounded_target("replay-by-position", counter()),
                     "p1 inc read\np2 inc read\n");
    EXPECT_TRUE(explore(input, {.runs = 1'000'000, .property = "linearizability"}).failure);
}

}  // namespace
}  // namespace confree::check
