// What a search does when time or memory runs out, or it is told to end. A command that does not
// end would go on for minutes; `timeout` then kills it, with status 137.
#include "ordinary.hpp"

namespace {

class Budgets : public Ordinary {
protected:
    [[nodiscard]] std::string long_failure(const std::string& options) const {
        return program + " explore --strategy random --out found " + options + " -- long-failure";
    }
    void expect_saved_failure() const {
        EXPECT_TRUE(with("replay found").says("Violated assertion"));
    }
};

TEST_F(Budgets, ARunThatAnotherViolationHasHaltedIsUndecided) {
    const auto found = search("two-bugs", "--strategy exhaustive --property deadlock");
    EXPECT_EQ(found["verdict"], "unknown") << found;
    EXPECT_EQ(found["complete"], false);
    EXPECT_EQ(found["undecided"], found["executions"]);
    EXPECT_EQ(search("freed wrong", "--runs 200 --property deadlock")["verdict"], "unknown");
    EXPECT_EQ(search("two-bugs", "--runs 200 --property deadlock")["verdict"], "violation");
}

TEST_F(Budgets, TheTimeLimitEndsShrinkingToo) {
    const Ran ran = run("timeout -s KILL 40 " + long_failure("--time 3 --json 2>/dev/null"));
    ASSERT_EQ(ran.status, 1) << ran.out;
    EXPECT_EQ(ran.lines().at(0)["shrinking_cut_short"], true);
    expect_saved_failure();
    EXPECT_TRUE(run("timeout -s KILL 40 " + program + " shrink found --time 7")
                    .says("entries are left in the schedule"));
}

TEST_F(Budgets, TheCaseIsSavedBeforeItIsShrunkWhateverEndsTheCommand) {
    for (const std::string signal : {"TERM", "HUP", "KILL"}) {
        const Ran ran = run("rm -f found; " + long_failure("") +
                            " & while kill -0 $! && ! test -e found; do sleep 0.05; done; kill -" +
                            signal + " $!; wait $!");
        EXPECT_EQ(ran.status, signal == "KILL" ? 137 : 1);
        EXPECT_EQ(ran.says("Shrinking was interrupted"), signal != "KILL");
        expect_saved_failure();
    }
}

TEST_F(Budgets, AClosedPipeLosesNoCase) {
    EXPECT_TRUE(run(long_failure("--time 3") + " | true").says("cannot write to standard output"));
    expect_saved_failure();
}

TEST_F(Budgets, AStoppedWorkerDoesNotHoldUpTheEnd) {
    const Ran ran =
        run("timeout -s KILL 15 sh -c " +
            confree::check::shell_word(
                program + " explore --jobs 2 --time 2 -- message & "
                          "until worker=$(grep -ls \"^PPid:.$!$\" /proc/[0-9]*/status); "
                          "[ -n \"$worker\" ]; do sleep 0.05; done; "
                          "kill -STOP $(basename ${worker%/status}); wait $!"));
    EXPECT_EQ(ran.status, 0) << ran.out;
}

TEST_F(Budgets, TheSimulatorsLackOfMemoryIsNoViolation) {
    const Ran ran = run("ulimit -v 400000 && " + program +
                        " explore --json --jobs 1 --runs 2 -- large-buffer 2>/dev/null");
    EXPECT_EQ(ran.status, 2);
    EXPECT_EQ(ran.lines().at(0)["error"], "the simulator has run out of memory") << ran.out;
}

TEST_F(Budgets, TheSimulatorsSlownessIsNoHang) {
    const Ran ran = run("CONFREE_PATIENCE=0.15 " + program + " explore --runs 2 -- large-buffer");
    EXPECT_EQ(ran.status, 0) << ran.out;
}

TEST_F(Budgets, ALargeBlockShowsNothingOfAnEarlierRun) {
    EXPECT_EQ(search("large-block", "--runs 5")["verdict"], "ok");
}

TEST_F(Budgets, ASpinBelowALargeFrameIsFoldedAndACountWithinItIsNot) {
    EXPECT_EQ(search("deep-frame", "--strategy exhaustive")["complete"], true);
    EXPECT_EQ(search("deep-frame wrong", "--strategy exhaustive")["verdict"], "violation");
}

}  // namespace
