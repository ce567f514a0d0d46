// A user's test program: it passes no wrong code, accuses no right code, and never hangs.
#include <set>

#include "../shell.hpp"

namespace {

using Names = std::set<std::string>;

class UsersTests : public InScratch {
protected:
    [[nodiscard]] Ran subject(const std::string& name, const std::string& arguments = "",
                              const std::string& binary = "subject") const {
        return run(settings + " SUBJECT=" + name + " " + built(binary) + " " + arguments);
    }

    /// The tests that GoogleTest marks so.
    static Names marked(const Ran& ran, const std::string& mark) {
        Names names;
        std::istringstream lines(ran.out);
        const std::string start = mark + " ] tickets.";
        for (std::string line; std::getline(lines, line);) {
            const auto at = line.find(start);
            if (at == std::string::npos) continue;
            const std::string rest = line.substr(at + start.size());
            names.insert(rest.substr(0, rest.find(' ')));
        }
        return names;
    }

    void expect_pass(const std::string& name, const std::string& binary = "subject") const {
        const Ran ran = subject(name, "", binary);
        EXPECT_EQ(ran.status, 0) << name << "\n" << ran.out;
        EXPECT_EQ(marked(ran, "SKIPPED"), Names{"no_data_race"}) << name;
    }

    /// Exactly those tests fail, with that text, and the first saved case shows the same.
    Ran expect_failure(const std::string& name, const Names& tests, const std::string& text) const {
        Ran ran = subject(name);
        EXPECT_EQ(ran.status, 1) << name;
        EXPECT_EQ(marked(ran, "FAILED "), tests) << name << "\n" << ran.out;
        EXPECT_TRUE(ran.says(text)) << ran.out;
        EXPECT_LT(ran.height(), 1000) << name;
        const Ran again = run(settings + " SUBJECT=" + name + " " + ran.after("Reproduce: "));
        EXPECT_EQ(again.status, 1) << name << "\n" << again.out;
        EXPECT_TRUE(again.says(text)) << again.out;
        return ran;
    }

    void write_two_calls() const { write("two", "confree 1\ntarget tickets\np1 take\np2 take\n"); }

    std::string settings;
};

TEST_F(UsersTests, TheProgramChecksWhatItsStressTestHasSaved) {
    const Ran ran = subject("correct", "--gtest_also_run_disabled_tests --gtest_filter=Stress.*");
    const Ran again = run(ran.after("Check it again: "));
    EXPECT_EQ(again.status, 1) << ran.out << again.out;
    EXPECT_TRUE(again.says("no order explains take → ")) << again.out;
    EXPECT_EQ(subject("correct", "replay confree-failures").status, 1);
    EXPECT_TRUE(run(built("confree") + " check confree-failures").says("use the test program"));

    write("right", "0 to 3: p1's take → 1\n1 to 2: p2's take → 0\n");
    EXPECT_EQ(subject("correct", "check --model tickets right").status, 0);
    write("late", "0 to 1: p1's take → 1\n2 to 3: p2's take → 0\n");
    EXPECT_EQ(subject("correct", "check late").status, 1);
    write("other", "0 to 1: p1's take → 0\n2 to 3: p2's give → 0\n");
    EXPECT_TRUE(subject("correct", "check other").says("other:2: unknown operation 'give'"));
}

TEST_F(UsersTests, CorrectCodePassesAndTheRunsAreCounted) {
    EXPECT_EQ(subject("correct", "--jobs none").status, 2);
    const Ran ran = subject("correct", "--jobs 3");
    EXPECT_EQ(ran.status, 0);
    EXPECT_TRUE(ran.says("4000 runs, 0 undecided")) << ran.out;
    EXPECT_TRUE(ran.says("data-race could not have failed"));
}

TEST_F(UsersTests, AFailureThatNeverComesAgainFailsWithItsWitness) {
    const Ran ran = subject("fails-once");
    EXPECT_EQ(marked(ran, "FAILED "), (Names{"linearizability", "determinism"})) << ran.out;
    EXPECT_TRUE(ran.says("Violated linearizability: No order of the calls")) << ran.out;
}

TEST_F(UsersTests, AFilterHidesOnlyProgressAndWhatItExcludes) {
    EXPECT_EQ(subject("spin-lock").status, 1);
    EXPECT_EQ(subject("spin-lock", "'--gtest_filter=-*freedom'").status, 0);
    EXPECT_EQ(subject("spin-lock", "'--gtest_filter=*.linearizability'").status, 0);
    EXPECT_EQ(subject("lost-update", "'--gtest_filter=-*.linearizability'").status, 0);
    const Ran ran = subject("lost-update", "'--gtest_filter=*.no_exception'");
    EXPECT_EQ(ran.status, 1);
    EXPECT_TRUE(ran.says("Violated linearizability")) << ran.out;
}

TEST_F(UsersTests, AThrowOrAnAssertionIsAnExceptionAndIsShownOnlyAFewTimes) {
    expect_failure("throws", {"no_exception"}, "threw \"busy\" from take");
    expect_failure("asserts", {"no_exception"}, "Assertion `!contended' failed");
    expect_failure("prints-and-aborts", {"no_exception"}, "CHECK failed: busy");
}

TEST_F(UsersTests, ADestructorIsJudgedOnlyWhenEveryCallHasReturned) {
    expect_failure("asserts-at-the-end", {"no_exception"}, "The destructor died at");
    expect_pass("idle-at-the-end");
}

TEST_F(UsersTests, CodeThatIsNotDeterministicIsNamedSoWhereverItsRunsPart) {
    expect_failure("reads-clock", {"determinism"}, "part at step 1,");
    write("long", "confree 1\ntarget tickets\np1 take*5\np2 take\n");
    const Ran ran = subject("parts-early", "replay long");
    EXPECT_EQ(ran.status, 1);
    EXPECT_TRUE(ran.says("Violated determinism") && ran.says("part at step 1,")) << ran.out;
}

TEST_F(UsersTests, AddressesAndLocalStaticsAreNoLackOfDeterminism) {
    write_two_calls();
    for (const std::string name : {"tag-above", "tag-below", "local-static"}) {
        expect_pass(name);
        EXPECT_EQ(subject(name, "explore two --strategy exhaustive").status, 0) << name;
    }
    expect_pass("tag-above", "subject_asan");
}

TEST_F(UsersTests, ALoopOrAWaitWithoutAStepIsAHangThatReplays) {
    settings = "CONFREE_PATIENCE=0.3";
    const Ran ran = expect_failure("loops", {"no_hang"}, "kept running and took no step");
    EXPECT_TRUE(marked(ran, "SKIPPED").contains("linearizability"));
    expect_failure("real-mutex", {"no_hang"}, "waited in the kernel");
    expect_failure("loops-at-the-end", {"no_hang"}, "The destructor kept running");
    EXPECT_EQ(subject("loops", "'--gtest_filter=*.linearizability'").status, 1);
}

TEST_F(UsersTests, AProgramThatIsStoppedForLongerThanItsPatienceHasNoHang) {
    const Ran ran =
        run("printf 'confree 1\\ntarget tickets\\np1 take*9\\np2 take*9' >case; "
            "CONFREE_PATIENCE=0.3 " +
            built("subject") +
            " explore case --time 3 & sleep 0.5; kill -STOP $!; sleep 1; kill -CONT $!; wait $!");
    EXPECT_EQ(ran.status, 0) << ran.out;
}

// Each of these would otherwise outlast the test's time limit, or report a hang.
TEST_F(UsersTests, TheTimeLimitAndAnInterruptEndASearchInTheMiddleOfARun) {
    write("case", "confree 1\ntarget tickets\np1 take*50\np2 take*50\n");
    EXPECT_EQ(subject("slow", "explore case --time 0.3").status, 3);
    settings = "CONFREE_PATIENCE=9999 timeout --preserve-status -s INT 2 env";
    for (const std::string name : {"slow", "loops-at-the-end"}) {
        const Ran ran = subject(name, "explore case --time 9999");
        EXPECT_EQ(ran.status, 3) << ran.out;
        EXPECT_TRUE(ran.says("interrupted"));
    }
}

TEST_F(UsersTests, CodeOnAtomicsThatTheSimulatorCannotSeeIsNeitherPassedNorAccused) {
    const Ran ran = subject("real-atomic");
    EXPECT_EQ(marked(ran, "FAILED "), Names{"was_tested"});
    EXPECT_EQ(marked(ran, "OK"), Names{});
    EXPECT_TRUE(ran.says("Nothing was tested")) << ran.out;
    write_two_calls();
    EXPECT_EQ(subject("real-atomic", "explore two --strategy exhaustive").status, 3);
    EXPECT_EQ(subject("real-atomic", "replay two").status, 3);
    expect_pass("half-real");
}

TEST_F(UsersTests, AGenerousBoundIsBrokenOrSaidToBeOutOfReach) {
    expect_failure("retries-2000", {"wait_freedom"}, "took 2000 steps");
    expect_failure("retries-30000", {"wait_freedom"}, "took 30000 steps");
    expect_pass("wait-free-2000");
    const Ran ran = subject("wait-free-million");
    EXPECT_EQ(ran.status, 1);
    EXPECT_TRUE(ran.says("wait-freedom could not have failed")) << ran.out;
}

TEST_F(UsersTests, TheSimulatorsLackOfMemoryIsStatus2AndAnAbsurdRequestIsAnException) {
    write("long", "confree 1\ntarget tickets\nmemory c++\np1 take\n");
    const auto limited = [&](const std::string& name) {
        return run("ulimit -v 250000 && SUBJECT=" + name + " " + built("subject") + " replay long");
    };
    const Ran ran = limited("hoards");
    EXPECT_EQ(ran.status, 2);
    EXPECT_TRUE(ran.says("the simulator has run out of memory")) << ran.out;
    EXPECT_TRUE(limited("asks-too-much").says("Violated exception"));
}

TEST_F(UsersTests, ANodeThatIsPublishedWithoutReleaseRacesWithItsConstruction) {
    expect_failure("relaxed-publication", {"no_data_race"}, "constructed plain data");
}

TEST_F(UsersTests, AStackOverflowIsNamedAndTheSizeCanBeSet) {
    for (const std::string name : {"large-frame", "huge-frame", "recursion"}) {
        expect_failure(name, {"no_exception"}, "died of a stack overflow");
    }
    settings = "CONFREE_STACK_MIB=2";
    expect_pass("large-frame");
    settings = "CONFREE_STACK_MIB=much";
    write_two_calls();
    EXPECT_TRUE(subject("correct", "replay two").says("CONFREE_STACK_MIB needs a number"));
}

TEST_F(UsersTests, AFailureIsShownEvenIfItCannotBeSaved) {
    write("confree-failures", "a file in the way");
    const Ran ran = subject("lost-update");
    EXPECT_EQ(marked(ran, "FAILED "), Names{"linearizability"});
    EXPECT_TRUE(ran.says("\np2 take\n") && ran.says("store x1") && ran.says("was not saved"))
        << ran.out;
}

TEST_F(UsersTests, GoogleTestsSeedAndRoundsChooseTheSchedules) {
    const auto digest = [&](const char* flags) {
        return subject("correct", flags).after("digest ");
    };
    EXPECT_EQ(digest(""), digest(""));
    EXPECT_EQ((Names{digest(""), digest("--gtest_random_seed=1"), digest("--gtest_random_seed=2"),
                     digest("--gtest_repeat=2")}
                   .size()),
              4U);
}

TEST_F(UsersTests, ACommandMayFollowItsFlags) {
    write_two_calls();
    EXPECT_EQ(subject("correct", "--json replay two | head -1").lines().at(0)["verdict"], "ok");
    EXPECT_TRUE(subject("correct", "--gtest_color=no replay two").says("All properties hold"));
}

TEST_F(UsersTests, UnderAddressSanitizerACrashedProcessIsNoLeakButALeakIs) {
    expect_pass("guard", "subject_asan");
    expect_pass("plain-new", "subject_asan");
    EXPECT_TRUE(subject("leaks", "", "subject_asan").says("detected memory leaks"));
}

TEST_F(UsersTests, UnderAddressSanitizerAUseAfterFreeOrAnAssertionLeavesACase) {
    const Ran ran = subject("use-after-free", "", "subject_asan");
    EXPECT_TRUE(ran.says("heap-use-after-free")) << ran.out;
    const std::string file = confree::check::shell_word(ran.after("It is saved as "));
    EXPECT_TRUE(subject("use-after-free", "replay " + file, "subject_asan").says("use-after-free"));
    EXPECT_EQ(marked(subject("asserts", "", "subject_asan"), "FAILED "), Names{"no_exception"});
}

TEST_F(UsersTests, UnderThreadSanitizerTheProcessesAreFibersThatDoNotRace) {
    const auto under_tsan = [&](const std::string& name) {
        return run("SUBJECT=" + name + " bash " +
                   confree::check::shell_word(CONFREE_SOURCE_DIR "/stress/with-tsan") + " " +
                   built("subject_tsan"));
    };
    for (const auto& [name, failed] :
         {std::pair("guard", Names{}), std::pair("lost-update", Names{"linearizability"}),
          std::pair("asserts", Names{"no_exception"})}) {
        const Ran ran = under_tsan(name);
        EXPECT_EQ(ran.status, failed.empty() ? 0 : 1) << ran.out;
        EXPECT_EQ(marked(ran, "FAILED "), failed) << name;
        EXPECT_FALSE(ran.says("ThreadSanitizer")) << ran.out;
    }
}

TEST_F(UsersTests, RapidChecksOwnSettingsWinAndItsLineToReproduceFailsNoOtherTest) {
    const std::string test = built("test_paper") + " --gtest_filter=";
    EXPECT_TRUE(run("RC_PARAMS=max_success=200 " + test + "Gca.Validity").says("passed 200 tests"));
    const Ran plain = run(test + "Gca.Validity | grep %");
    EXPECT_EQ(run(test + "Gca.Validity | grep %").out, plain.out);
    EXPECT_NE(run("RC_PARAMS=seed=2 " + test + "Gca.Validity | grep %").out, plain.out);

    const std::string failing = "RapidCheck.AFailureShrinks*";
    const std::string line = run(test + failing).after("RC_PARAMS=\"");
    ASSERT_TRUE(line.starts_with("reproduce="));
    const Ran again = run("RC_PARAMS=\"" + line + " " + test + "'Gca.Adoption:" + failing + "'");
    EXPECT_EQ(again.status, 0) << again.out;
}

}  // namespace
