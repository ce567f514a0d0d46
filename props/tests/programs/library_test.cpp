// The promises of the C library: subjects/ordinary/posix.cpp and c_library.cpp.
#include "ordinary.hpp"

namespace {

class CLibrary : public Ordinary {
protected:
    /// The correct variant must also pass with the real glibc.
    void expect_as_glibc(const std::string& scenario, const std::string& property) const {
        EXPECT_EQ(run(built("native") + " " + scenario).status, 0) << scenario;
        expect_told_apart(scenario, property, "--runs 500");
    }
};

TEST_F(CLibrary, LocksGiveTheCodesOfGlibcAndTheirMisuseIsReported) {
    for (const char* name : {"mutex-codes", "shared-lock-codes", "semaphore-codes",
                             "destroyed-condition", "destroyed-held", "freed-held", "joined-twice",
                             "never-initialised", "standard-recursive"}) {
        expect_as_glibc(name, "exception");
    }
    for (const char* name : {"robust", "writer-first", "futex-kinds"})
        expect_as_glibc(name, "deadlock");
    expect_as_glibc("small-block", "out-of-bounds");
    expect_as_glibc("reused-handle", "assertion");
    EXPECT_TRUE(with("-- semaphore-codes wrong").says("which has been destroyed"));
}

TEST_F(CLibrary, DestroyingASpinLockOrSharedLockThatIsHeldIsReported) {
    for (const std::string name : {"destroyed-spin-lock", "destroyed-shared-lock"}) {
        expect_as_glibc(name, "exception");
        EXPECT_TRUE(with("-- " + name + " wrong").says("which is still held")) << name;
    }
}

TEST_F(CLibrary, AnExitRunsWhatGlibcRunsInItsOrder) {
    for (const auto& [scenario, letters] :
         {std::pair{"exits", "abcd"}, {"exits quickly", "aq"}, {"main-leaves", "abcd"}}) {
        EXPECT_EQ(run(built("native") + " " + scenario).out, letters);
        EXPECT_EQ(all_printed(scenario), Texts{letters});
    }
}

TEST_F(CLibrary, AFunctionTouchesItsLastByteAndNotTheNext) {
    EXPECT_EQ(run(built("native") + " touches").status, 0);
    EXPECT_EQ(search("touches", "--runs 50")["verdict"], "ok");
    std::istringstream names(run(built("native") + " touches list").out);
    int functions = 0;
    for (std::string name; std::getline(names, name); ++functions) {
        const auto found = search("last-byte " + confree::check::shell_word(name), "--runs 20");
        EXPECT_EQ(found["violated"], Texts{"data-race"}) << name;
    }
    EXPECT_GT(functions, 30);
}

TEST_F(CLibrary, HiddenStateIsSharedAsInGlibcAndBeginsAfresh) {
    for (const char* name : {"tokens", "calendar", "arena"}) expect_as_glibc(name, "data-race");
    for (const char* name : {"seeds", "own-settings"}) expect_as_glibc(name, "assertion");
    expect_as_glibc("copies", "use-after-free");
    EXPECT_EQ(search("named-locale", "--runs 50")["verdict"], "ok");
    EXPECT_TRUE(with("-- calendar wrong").says("state that the C library shares"));
}

}  // namespace
