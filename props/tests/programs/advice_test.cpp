// Advice on memory orders: it names the line, and the program passes once it is followed.
#include "ordinary.hpp"

namespace {

class Advice : public Ordinary {
protected:
    /// The report on the wrong variant. The right one has done as it says.
    [[nodiscard]] Ran on(const std::string& scenario) const {
        EXPECT_EQ(search(scenario, "--strategy exhaustive")["complete"], true) << scenario;
        return with("explore --strategy exhaustive -- " + scenario + " wrong");
    }
};

TEST_F(Advice, SparesALoadThatAnAcquireFenceFollows) {
    const Ran ran = on("sequence-lock");
    EXPECT_TRUE(ran.says("that store is relaxed and needs release (orders.cpp:")) << ran.out;
    EXPECT_TRUE(ran.says("put a release fence after step"));
    EXPECT_FALSE(ran.says("needs acquire"));
}

TEST_F(Advice, LetsAnUpdateKeepOrGainBothHalves) {
    for (const std::string order : {"release", "relaxed"}) {
        const Ran ran = on(order == "release" ? "released-count" : "relaxed-count");
        EXPECT_TRUE(ran.says("that update is " + order + " and needs acq_rel (orders.cpp:"))
            << ran.out;
        EXPECT_FALSE(ran.says("needs acquire") || ran.says("needs release"));
    }
}

TEST_F(Advice, NamesEveryWeakLinkOfAChain) {
    const Ran ran = on("passed-on");
    EXPECT_TRUE(ran.says("that store is relaxed and needs release") &&
                ran.says("that load is relaxed and needs acquire"))
        << ran.out;
}

TEST_F(Advice, NamesTheFailureOrderOfACompareExchange) {
    EXPECT_TRUE(
        on("failed-exchange")
            .says("the failure order of that compare-exchange is relaxed and needs acquire"));
}

}  // namespace
