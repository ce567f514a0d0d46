// Cases that repeat for ever, and step bounds that tell starving from being slow.
#include <gtest/gtest.h>
#include <confree/check/object_target.hpp>
#include <confree/check/report.hpp>
#include <confree/check/search/laps.hpp>
#include <confree/check/search/witness.hpp>
#include <confree/check/text_file.hpp>

#include <chrono>
#include <thread>

#include "../../cases.hpp"

namespace {

const std::string weak = "target weak\nobject counter\n";
const std::string starving = weak + "check conflict-freedom\np1 inc\np2 (inc)*\n";

testing::AssertionResult has_words(const std::string& text, const std::string& words) {
    if (text.find(words) != std::string::npos) return testing::AssertionSuccess();
    return testing::AssertionFailure() << "'" << words << "' is not in\n" << text;
}

TEST(EndlessFiles, ReadAlikeHoweverTheGroupIsSpacedOrWrapped) {
    const std::string clean = "confree 1\n" + starving + "schedule p1*2 (p2*6 p1*4 p2)*\n";
    for (const char* schedule :
         {"schedule p1*2 (p2*6 p1*4 p2)*", "schedule p1*2( p2*6 p1*4 P2 )* # lap",
          "schedule p1*2 (\nschedule p2*6 p1*4\nschedule p2)*"})
        EXPECT_EQ(to_text(parse(starving + schedule)), clean);
}

TEST(EndlessFiles, NameEachMistakeInAGroup) {
    for (const auto& [lines, cause] : std::vector<std::pair<std::string, std::string>>{
             {weak + "p1 (inc", "no ')*' ends"},
             {weak + "p1 inc)*", "no '('"},
             {weak + "p1 (inc)*3", "ends in ')*'"},
             {weak + "p1 ((inc)*)*", "cannot hold another"},
             {weak + "p1 ( )*", "is empty"},
             {weak + "p1 (inc)* read", "never be reached"},
             {weak + "p1 inc\nschedule (p1)*\nschedule p1", "never be reached"},
             {weak + "p1 inc\nschedule (p2)*", "not declared"},
             {"target gca\np1 (a)*", "none to repeat"},
             {"target one-shot-snapshot\np1 (write)*", "only once"}}) {
        try {
            parse(lines);
            ADD_FAILURE() << lines;
        } catch (const InputError& error) {
            EXPECT_TRUE(has_words(error.what(), cause));
        }
    }
}

TEST(EndlessRuns, OfTheCorpusBreakWhatTheyCheckAndNothingThatIsPromised) {
    const auto files = check::detail::files_below(CONFREE_SOURCE_DIR "/corpus/endless");
    ASSERT_GE(files.size(), 3U);
    for (const auto& file : files) {
        const Case input = read_case(file, suite());
        const Execution execution = replay(input);
        EXPECT_EQ(violated(execution.violations), input.checks) << file;
        EXPECT_TRUE(execution.breaks_for_ever(input.checks.at(0))) << file;
    }
}

TEST(EndlessRuns, ShowTheStemAndOneLap) {
    const Case input = parse(starving + "schedule p1*2 (p2*6 p1*4 p2)*");
    const Execution execution = replay(input);
    EXPECT_EQ(execution.steps.size(), 13U);
    const std::string text = text_report(input, execution);
    for (const char* words : {"the lap begins", "again from step 3, for ever",
                              "p1 starves for ever. In each of 1024 laps"})
        EXPECT_TRUE(has_words(text, words));
    EXPECT_TRUE(has_words(render_html(timeline(input, execution, "", "")), "<g class=\"loop\">"));
}

TEST(EndlessRuns, AccuseNobodyWhoReturnsOrHasStopped) {
    const std::string helping = "target helping\nobject counter\ncheck wait-freedom\n";
    for (const std::string& lines :
         {helping + "p1 inc\np2 (inc)*\nschedule p1*2 (p2*6 p1*4 p2)*",
          helping + "p1 (inc)*\np2 (inc)*", starving + "schedule p1*3 (p2)*",
          starving + "schedule (p1)*",
          weak + "check conflict-freedom\np1 inc\np2 (read)*\nschedule p1*2 (p2*7 p1*2)*",
          weak +
              "check conflict-freedom\np1 inc\np2 (inc*900 read)*\nschedule p1*2 (p2*6 p1*4 p2)*",
          weak + "check conflict-freedom\np1 inc\np2 inc*3000\nschedule p1*2 (p2*6 p1*4 p2)*",
          std::string("target gca\np1 a\np2 b\nschedule (p1 p2)*")}) {
        const Execution execution = run(parse(lines));
        EXPECT_TRUE(!execution.lap || execution.lap->breaks.empty()) << lines;
        EXPECT_FALSE(execution.exhausted) << lines;
    }
}

TEST(EndlessRuns, AccuseNobodyWhoCatchesUpWithALongStem) {
    const Execution execution =
        run(parse(weak + "p1 inc\np2 inc*1000\nschedule p1*2 p2*7000 (p1)*"));
    EXPECT_EQ(violated(execution.violations), Names{});
    EXPECT_FALSE(execution.exhausted);
    EXPECT_TRUE(run(parse(starving + "schedule p2*7000 p1*2 (p2*6 p1*4 p2)*"))
                    .breaks_for_ever("conflict-freedom"));
}

struct Tickets {
    using Op = int;
    using Result = int;
    Result apply(Op /*op*/) { return drawn++; }
    bool operator==(const Tickets&) const = default;
    int drawn = 0;
};

std::chrono::milliseconds time_of_attempt{};

/// After so many failed attempts, it takes the way that cannot fail.
template <int attempts>
struct Retrying {
    explicit Retrying(std::size_t /*processes*/) {}
    int invoke(ProcessId /*self*/, int /*op*/) {
        for (int failed = 0; failed < attempts; ++failed) {
            std::this_thread::sleep_for(time_of_attempt);
            int seen = next.load();
            if (next.compare_exchange_strong(seen, seen + 1)) return seen;
        }
        return next.fetch_add(1);
    }
    Memory::Atomic<int> next;
};

template <int attempts>
check::detail::Witness witness_of(const check::detail::ShrinkProgress& keep_going = {},
                                  double seconds = 1e9) {
    const Suite own{object_target<Retrying<attempts>, Tickets>("tickets", {{"draw", 0}},
                                                               {Progress::wait_free, 20})};
    const auto found = explore(parse("target tickets\np1 draw\np2 draw\np3 draw", own),
                               {.property = "wait-freedom"});
    return check::detail::smallest_witness(found.failure.value(), found.execution, "wait-freedom",
                                           keep_going, seconds);
}

TEST(ABrokenBound, BecomesAnEndlessRunIfALapRepeats) {
    const auto witness = witness_of<1'000'000'000>();
    EXPECT_TRUE(witness.execution.breaks_for_ever("wait-freedom"));
    EXPECT_EQ(witness.input.programs.size(), 2U);
    EXPECT_LE(witness.input.schedule.size() + witness.input.lap.size(), 4U)
        << to_text(witness.input);
}

TEST(ABrokenBound, DoesNotDenyItsLapWhenTimeRunsOut) {
    // Shrinking begins once the lap is found. From then on, no run of it ends in time.
    const auto slow_down = [](const Case& /*smallest*/) {
        time_of_attempt = std::chrono::milliseconds(10);
        return false;
    };
    const auto witness = witness_of<1'000'000'000>(slow_down, 1);
    time_of_attempt = {};
    EXPECT_TRUE(witness.input.is_endless());
    EXPECT_TRUE(witness.execution.cancelled);
    EXPECT_FALSE(has_words(witness.violation.witness, "No lap was found"));
}

TEST(ABrokenBound, OfACallThatIsOnlySlowSaysSo) {
    const auto witness = witness_of<200>();
    EXPECT_FALSE(witness.input.is_endless());
    for (const char* words : {"bound was exceeded", "returned later", "No lap was found"})
        EXPECT_TRUE(has_words(witness.violation.witness, words));
    EXPECT_FALSE(has_words(witness.violation.witness, "starve"));
}

TEST(ABrokenBound, AloneIsRunOnToSeeWhetherItEnds) {
    const Case stuck =
        read_case(CONFREE_SOURCE_DIR "/corpus/mutants/append-to-committed-only.case", suite());
    Execution execution = replay(stuck);
    const auto endless = check::detail::explain_broken_bounds(stuck, execution);
    EXPECT_TRUE(endless && endless->execution.breaks_for_ever("obstruction-freedom"));

    Target hasty = *suite().find("weak", "counter");
    hasty.bounds = [](std::size_t, StepSize) { return Bounds{1, 3, 1000}; };
    const Case slow = parse(weak + "p1 inc\np2", {hasty});
    execution = replay(slow);
    EXPECT_FALSE(check::detail::explain_broken_bounds(slow, execution));
    EXPECT_TRUE(has_words(execution.violations.at(0).witness, "Left to go on, it returns after"));
}

}  // namespace
