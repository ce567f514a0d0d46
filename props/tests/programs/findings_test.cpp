#include "ordinary.hpp"

namespace {

using Findings = Ordinary;

TEST_F(Findings, TheLibraryAsShippedIsCorrectOnRealAtomicsAndThreads) {
    expect_told_apart("universal", "data-race");
    for (const char* name : {"helping", "snapshot", "one-shot-snapshot", "gca"})
        expect_told_apart(name, "assertion");
    expect_told_apart("weak-universal", "assertion", "--runs 400");
}

TEST_F(Findings, OfAtomics) {
    for (const char* name : {"message", "builtins", "neighbours", "owners"})
        expect_told_apart(name, "data-race");
    for (const char* name : {"weak", "sixteen-bytes", "odd-size", "same-address", "gives-up"})
        expect_told_apart(name, "assertion");
    expect_told_apart("notify", "deadlock");
    expect_told_apart("plain-flag", "data-race", "--runs 20");
}

TEST_F(Findings, OfLocksAndWaits) {
    for (const char* name : {"lock-order", "wrong-waiter", "stoppable", "meetings", "posix"})
        expect_told_apart(name, "deadlock");
    for (const char* name : {"readers", "semaphore", "early-destruction"})
        expect_told_apart(name, "data-race");
    for (const char* name : {"timed-lock", "spurious", "futures"})
        expect_told_apart(name, "assertion");
    expect_told_apart("once", "data-race");
    expect_told_apart("foreign-unlock", "exception");
}

TEST_F(Findings, InTheStandardLibraryAreThoseOfItsUse) {
    for (const char* name : {"inlined", "formatted", "ready-at-exit", "shared-text"})
        expect_told_apart(name, "data-race");
    for (const char* name : {"padded", "replaced"}) expect_told_apart(name, "assertion");
}

TEST_F(Findings, OfLifetimes) {
    for (const char* name : {"afresh", "thread-exit"}) expect_told_apart(name, "assertion");
    for (const char* name : {"unjoined", "thrown", "fault"}) expect_told_apart(name, "exception");
    for (const char* name : {"freed", "freed-twice"}) expect_told_apart(name, "use-after-free");
    for (const char* name : {"locals", "freed-unordered"}) expect_told_apart(name, "data-race");
    expect_told_apart("detached", "use-after-free", "--runs 300");
}

TEST_F(Findings, OfLoopsThatNeverEndAndNotOfThoseThatOnlyLookSo) {
    expect_told_apart("spin-lock", "livelock");
    expect_told_apart("backs-off", "livelock");
    expect_told_apart("courteous", "livelock", "--runs 500");
    expect_told_apart("polling", "livelock");
    expect_told_apart("patient", "livelock", "--runs 20");
    expect_told_apart("timed-polling", "livelock", "--runs 100");
}

TEST_F(Findings, AreMadeByEveryStrategyInEveryModel) {
    for (const std::string model : {"c++", "store-buffer", "sequential"}) {
        for (const char* strategy : {"random", "pct", "exhaustive"}) {
            const std::string options = "--runs 5000 --memory " + model + " --strategy " + strategy;
            SCOPED_TRACE(options);
            expect_told_apart("message", "data-race", options);
            // With store buffers that search is hardly reduced.
            if (model == "store-buffer" && options.ends_with("exhaustive")) continue;
            expect_told_apart("spin-lock", "livelock", options);
            expect_told_apart("notify", "deadlock", options);
        }
    }
}

TEST_F(Findings, AnExhaustiveSearchPrintsExactlyWhatTheModelAllows) {
    const Texts in_order{"01", "10", "11"};
    const Texts crossed{"00", "01", "10", "11"};
    EXPECT_EQ(all_printed("crossing"), crossed);
    EXPECT_EQ(all_printed("crossing fenced"), in_order);
    EXPECT_EQ(all_printed("crossing", "--strategy exhaustive --memory store-buffer"), crossed);
    EXPECT_EQ(all_printed("crossing", "--strategy exhaustive --memory sequential"), in_order);
    EXPECT_EQ(search("crossing", "--strategy exhaustive")["executions"], 4);
    EXPECT_EQ(all_printed("spin-lock"), (Texts{"abc", "acb", "bac", "bca", "cab", "cba"}));
    EXPECT_EQ(all_printed("turns"), (Texts{"ab", "ba"}));
    EXPECT_EQ(all_printed("nested"), (Texts{"ab", "ba"}));
    EXPECT_EQ(all_printed("streams"), Texts{"1.5 0\n"});
}

// Such a program is sequentially consistent in every model. The unreduced search and DPOR walk
// their trees with one class, so the search of graphs and random sampling check that walk.
TEST_F(Findings, BothReductionsKeepEveryOutcomeOfRandomProgramsThatBlock) {
    std::size_t outcomes = 0;
    for (int seed = 0; seed < 18 && !HasFailure(); ++seed) {
        const std::string name = "random " + std::to_string(seed);
        const Texts all = all_printed(name, "--strategy unreduced --memory sequential");
        EXPECT_EQ(all_printed(name, "--strategy exhaustive --memory sequential"), all) << name;
        EXPECT_EQ(all_printed(name), all) << name;
        const Texts sampled = search(name, "--strategy random --runs 300")["printed"];
        EXPECT_TRUE(std::ranges::includes(all, sampled)) << name;
        outcomes += all.size();
    }
    EXPECT_GT(outcomes, 36U);
}

}  // namespace
