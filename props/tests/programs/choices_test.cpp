// Spurious wake-ups, the waiter that is woken, and the reuse of blocks.
#include "ordinary.hpp"

namespace {

class Choices : public Ordinary {
protected:
    /// Replays a case of that scenario with those further lines.
    [[nodiscard]] Ran replayed(const std::string& scenario, const std::string& lines) const {
        write("given", "confree 1\ntarget program\narguments " + scenario + "\n" + lines + "\n");
        return with("replay given");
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

// The first schedule is as release c499a95 saved it.
TEST_F(Choices, OfACaseWithoutARevisionAreCountedAsWhenItWasSaved) {
    const std::string all_wait = "memory c++\nschedule p1*3 p2*5 p1*5 p3*5 p1*5 p4*5 p1*3 ";
    EXPECT_TRUE(replayed("picked", all_wait + "p1?*2").says("Printed: 3"));
    EXPECT_TRUE(replayed("picked", all_wait + "p1? p1").says("Printed: 2"));
    EXPECT_TRUE(replayed("picked", all_wait + "p1~2\nrevision 2").says("Printed: 3"));
    EXPECT_TRUE(replayed("picked", all_wait + "p1?*2\nrevision 2").says("Printed: 2"));

    const std::string reuse = "schedule p1*9 p2?*9";
    EXPECT_TRUE(replayed("comes-back", reuse).says("Printed: other"));
    EXPECT_TRUE(replayed("comes-back", reuse + "\nmemory c++").says("Printed: same"));
    EXPECT_TRUE(replayed("comes-back", reuse + "\nrevision 2").says("Printed: same"));
}

TEST_F(Choices, ACaseWithoutARevisionTakesNoStepThatItsReleaseLacked) {
    const std::string model = "memory c++";
    EXPECT_FALSE(replayed("sync-builtin", model).says("fence"));
    EXPECT_TRUE(replayed("sync-builtin", model + "\nrevision 2").says("fence"));
    EXPECT_EQ(replayed("reused-handle wrong", model).status, 0);
    EXPECT_EQ(replayed("reused-handle wrong", model + "\nrevision 2").status, 1);
}

TEST_F(Choices, OfAnUnknownRevisionAreRefused) {
    for (const std::string revision : {"0", "3", "two"}) {
        const Ran ran = replayed("picked", "revision " + revision);
        EXPECT_EQ(ran.status, 2);
        EXPECT_TRUE(ran.says("given:4: unknown revision '" + revision + "'")) << ran.out;
    }
}

}  // namespace
