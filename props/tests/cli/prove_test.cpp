// `confree prove`, as a script would use it.
#include <gtest/gtest.h>

#include "../shell.hpp"

namespace {

using Texts = std::vector<std::string>;

class Prove : public InScratch {
protected:
    [[nodiscard]] Ran prove(const std::string& target, const std::string& options) const {
        write("given", "confree 1\ntarget " + target + "\nobject counter\np1 inc\np2 inc\n");
        return run(built("confree") + " prove given " + options);
    }
};

TEST_F(Prove, DecidesWhatTheTargetPromisesAndSaysWhatThatCovers) {
    EXPECT_EQ(prove("weak", "--json").lines().at(0)["proved"],
              (Texts{"obstruction-freedom", "weak-conflict-freedom"}));
    const Ran ran = prove("helping", "--out none --html page.html");
    EXPECT_EQ(ran.status, 0);
    for (const char* words : {"Proved conflict-freedom", "paper steps", "p2 calls inc", "Lemma A.1",
                              "none was not written"})
        EXPECT_TRUE(ran.says(words)) << words << ran.out;
    EXPECT_TRUE(run("cat page.html").says("Proved conflict-freedom"));
}

TEST_F(Prove, WritesAnEndlessRunThatEveryCommandTakes) {
    const Ran ran =
        prove("weak", "--property conflict-freedom --out found --html page.html --json");
    EXPECT_EQ(ran.status, 1);
    EXPECT_EQ(ran.lines().at(0)["endless"], true);
    EXPECT_TRUE(run("cat page.html").says("repeats for ever"));
    for (const char* command : {"replay", "shrink", "explore --property conflict-freedom"}) {
        const auto again =
            run(built("confree") + " " + command + " found --json 2>/dev/null").lines().at(0);
        EXPECT_EQ(again["violated"], Texts{"conflict-freedom"}) << command;
        EXPECT_EQ(again["endless"], true) << command;
    }
    EXPECT_TRUE(run(built("fuzz_weak") + " found").says("starves for ever"));
}

TEST_F(Prove, HasItsOwnStatusForARefusalAndForNoVerdict) {
    EXPECT_EQ(prove("bounded", "").status, 2);
    EXPECT_EQ(prove("weak", "--property linearizability").status, 2);
    const Ran stopped = prove("weak", "--time 0 --json");
    EXPECT_EQ(stopped.status, 3);
    EXPECT_EQ(stopped.lines().at(0)["proved"], Texts{});
}

}  // namespace
