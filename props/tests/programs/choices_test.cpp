// Spurious wake-ups, the waiter that is woken, and the reuse of blocks.
#include <fstream>

#include "ordinary.hpp"

namespace {

class Choices : public Ordinary {
protected:
    /// What the scenario prints under those lines of a case.
    [[nodiscard]] std::string printed(const std::string& scenario, const std::string& lines) const {
        const Ran ran = run("printf 'confree 1\\ntarget program\\narguments " + scenario + "\\n" +
                            lines + "\\n' >given && " + program + " replay --json given");
        return ran.lines().at(0).value("printed", Texts{ran.out}).at(0);
    }
};

TEST_F(Choices, AreMadeByEveryStrategyInEveryModel) {
    for (const std::string model : {"c++", "store-buffer", "sequential"}) {
        for (const char* strategy : {"guided", "random", "pct", "exhaustive"}) {
            const std::string options = "--runs 3000 --memory " + model + " --strategy " + strategy;
            SCOPED_TRACE(options);
            expect_told_apart("spurious", "assertion", options);
            EXPECT_EQ(search("comes-back", options)["printed"], (Texts{"other", "same"}));
        }
        EXPECT_EQ(search("picked", "--runs 1000 --memory " + model)["printed"],
                  (Texts{"1", "2", "3"}));
    }
}

TEST_F(Choices, AreLeftOutWithTheirPolicyAndTheVerdictSaysSo) {
    const std::string options = "--runs 1000 --memory sequential --without alternatives";
    EXPECT_EQ(search("picked", options)["printed"], Texts{"1"});
    EXPECT_EQ(search("spurious wrong", options)["without"], Texts{"alternatives"});
    EXPECT_TRUE(
        with("explore " + options + " -- spurious wrong").says("went without alternatives"));
}

}  // namespace
