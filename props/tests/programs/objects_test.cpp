// The targets of subjects/standard_objects.cpp.
#include "ordinary.hpp"

namespace {

class Objects : public InScratch {
protected:
    [[nodiscard]] Ran explore(
        const std::string& target, const std::string& options,
        const std::string& calls = "p1 draw draw read\np2 read draw\np3 read") const {
        write("case", "confree 1\ntarget " + target + "\n" + calls);
        return run(built("standard_objects") + " explore case --runs 3000 " + options);
    }

    /// In each model. No property means that all hold.
    void expect(const std::string& target, const std::string& property,
                const std::string& options = "") const {
        for (const char* model :
             {" --memory sequential", " --memory store-buffer", " --memory c++"}) {
            const Ran ran = explore(target, options + model);
            EXPECT_EQ(ran.status, property.empty() ? 0 : 1) << model << ran.out;
            EXPECT_TRUE(property.empty() || ran.says("Violated " + property)) << model << ran.out;
        }
    }
};

TEST_F(Objects, OnStdAtomicAreCheckedWithCrashesAndHaveTheirOwnThreadLocals) {
    expect("adds", "", "--crashes 1");
    expect("loses", "linearizability");
    expect("races", "data-race");
    expect("frees-early", "use-after-free", "--property use-after-free");
    EXPECT_TRUE(explore("races", "").says("standard_objects.cpp:"));
    EXPECT_TRUE(explore("loses", "").says("load s.count → "));
    EXPECT_TRUE(explore("starts-thread", "").says("it calls pthread_create"));
    EXPECT_TRUE(explore("adds", "").says("accesses past the end of a heap block"));
    EXPECT_TRUE(explore("opens-file", "").says("it calls fopen"));
    EXPECT_NE(run("test -e file").status, 0);
}

TEST_F(Objects, ThatBlockMayWaitButNotForEver) {
    for (const char* name : {"locks", "spins", "takes-permit"}) expect(name, "", "--crashes 1");
    for (const char* name : {"keeps-lock", "spins-on"}) expect(name, "deadlock");
    expect("locks-and-boasts", "obstruction-freedom");
    const std::string search = "--memory c++ --strategy exhaustive";
    EXPECT_TRUE(explore("locks", search, "p1 draw\np2 draw read").says("The search is complete"));
    EXPECT_TRUE(explore("keeps-lock", search).says("Violated deadlock"));
    EXPECT_TRUE(explore("locks-and-boasts", search).says("Violated obstruction-freedom"));
}

TEST_F(Objects, MayFailATryOnlyWithoutEffectAndWithCause) {
    expect("tries", "");
    for (const char* name : {"tries-untold", "tries-and-draws", "never-works"})
        expect(name, "linearizability");
}

TEST_F(Objects, KeepToTheirRoles) {
    EXPECT_EQ(explore("one-drawer", "", "p1 draw draw read\np2 read\np3 read").status, 0);
    const Ran ran = explore("one-drawer", "");
    EXPECT_EQ(ran.status, 2);
    EXPECT_TRUE(ran.says("case:4: the role of p2 has no draw; choose read")) << ran.out;
}

}  // namespace
