// Fuzz targets, as people run them by hand and as ClusterFuzz does.
#include "fuzzing.hpp"

namespace {

class FuzzTargets : public WithFuzzers {
protected:
    [[nodiscard]] Ran subject(const std::string& name, const std::string& arguments) const {
        return run("SUBJECT=" + name + " " + fuzzer("subject_fuzz") + "-seed=1 " + arguments);
    }

    /// The campaign fails with that text, and so does its crash file. Gives that file.
    std::string expect_crash(const std::string& name, const std::string& text,
                             const std::string& options = "", const std::string& settings = "") {
        const Ran ran = run(settings + " SUBJECT=" + name + " " + fuzzer("subject_fuzz") +
                            "-seed=1 -runs=20000 " + options);
        EXPECT_NE(ran.status, 0) << name;
        EXPECT_TRUE(ran.says(text)) << ran.out;
        std::string file = ran.after("Test unit written to ");
        EXPECT_NE(file, "") << ran.out;
        const Ran again = subject(name, "-runs=1 " + file);
        EXPECT_NE(again.status, 0) << name;
        EXPECT_TRUE(again.says(text)) << again.out;
        return file;
    }
};

TEST_F(FuzzTargets, AFileToReplayThatIsNoCaseIsNamedWithItsLine) {
    write("cases/below/good", passing_case);
    write("cases/0123456789012345678901234567890123456789", "the engine made this");
    write("bad", "confree 1\ntarget gca\nschedule p1 x\n");
    for (const std::string& target : {fuzzer("fuzz_gca") + "-runs=0 ", built("fuzz_gca") + " "}) {
        const Ran good = run(target + "cases");
        EXPECT_EQ(good.status, 0) << good.out;
        EXPECT_TRUE(good.says(" runs, 0 undecided") && !good.says("confree: 0 runs")) << good.out;
        for (const std::string path : {"bad", "."}) {
            const Ran ran = run(target + path);
            EXPECT_EQ(ran.status, 2);
            EXPECT_TRUE(ran.says("bad:3: 'x' is no schedule entry")) << ran.out;
        }
    }
}

TEST_F(FuzzTargets, ACampaignInWhichNoCaseFitsSaysWhichLengthItNeeds) {
    const Ran ran = run(fuzzer("fuzz_gca") + "-max_len=32 -runs=500");
    EXPECT_EQ(ran.status, 2);
    const int needed = std::stoi(ran.after("it needs -max_len="));
    EXPECT_EQ(
        run(fuzzer("fuzz_gca") + "-seed=1 -runs=500 -max_len=" + std::to_string(needed)).status, 0);
}

TEST_F(FuzzTargets, DifferentPropertiesCrashWithDifferentSignaturesAndStacks) {
    write("one", failing_case);
    write("same", failing_case + "p3\n");
    write("other", "confree 1\ntarget gca\nmutant output-is-lub\np1\np2 a\n");
    const auto summary = [&](const std::string& file) {
        return run(fuzzer("fuzz_gca") + file).after("SUMMARY: ");
    };
    const auto frames = [&](const std::string& file) {
        return run(fuzzer("fuzz_gca") + file + " 2>&1 | grep -o 'violated<[0-9]*'").out;
    };
    EXPECT_EQ(summary("one"), "confree: violated weak-agreement in gca");
    EXPECT_EQ(summary("other"), "confree: violated adoption in gca");
    EXPECT_EQ(frames("one"), frames("same"));
    EXPECT_NE(frames("one"), frames("other"));
}

TEST_F(FuzzTargets, MinimisingACrashKeepsItsProperty) {
    const std::string file = CONFREE_SOURCE_DIR "/corpus/mutants/helping-reenter-round.case";
    const Ran ran = run(fuzzer("fuzz_helping") + "-minimize_crash=1 -runs=1000 -seed=1 " +
                        "-exact_artifact_path=small " + confree::check::shell_word(file));
    EXPECT_LT(std::filesystem::file_size(scratch.path() / "small"),
              std::filesystem::file_size(file));
    EXPECT_TRUE(run(fuzzer("fuzz_helping") + "small").says("violated linearizability")) << ran.out;
}

TEST_F(FuzzTargets, TheMutatorReachesABugThatOnlyTheCppModelHas) {
    const Ran ran =
        run("CONFREE_FORKED_SEARCHES=0 CONFREE_MUTANT=acquire-register " + fuzzer("fuzz_snapshot") +
            "-seed=1 -runs=200000 -exact_artifact_path=found");
    EXPECT_TRUE(ran.says("although p")) << ran.out;
    EXPECT_TRUE(run("cat found").says("memory c++"));
}

TEST_F(FuzzTargets, ACrashedProcessIsNoLeak) {
    for (const std::string name : {"plain-new", "guard", "idle-at-the-end", "tag-above"}) {
        const Ran ran = subject(name, "-runs=4000");
        EXPECT_EQ(ran.status, 0) << ran.out;
        EXPECT_FALSE(ran.says("disabled leak detection")) << name;
    }
}

TEST_F(FuzzTargets, EveryKindOfFailureLeavesAFileThatReproducesIt) {
    expect_crash("leaks", "detected memory leaks");
    expect_crash("use-after-free", "heap-use-after-free");
    expect_crash("asserts-at-the-end", "Violated exception: The destructor");
    expect_crash("large-frame", "stack overflow");
    expect_crash("reads-clock", "Violated determinism");
}

// Without forked searches an input stands for a longer case. A forked search's case is longer than
// -max_len.
TEST_F(FuzzTargets, TheCrashFileOfAStarvationReplaysAndShrinksUnderTheCommand) {
    for (const char* setting : {"CONFREE_FORKED_SEARCHES=0", "CONFREE_FORKED_SEARCHES=1"}) {
        const std::string file = expect_crash("retries-2000", "Violated wait-freedom",
                                              "-max_len=200 -artifact_prefix=mine-", setting);
        EXPECT_TRUE(file.starts_with("mine-crash-")) << file;
        EXPECT_EQ(run("ls mine-*").height(), 1);
        const std::string command = "SUBJECT=retries-2000 " + built("subject");
        EXPECT_TRUE(run(command + " replay mine-*").says("Violated wait-freedom"));
        EXPECT_EQ(run(command + " shrink --time 1 mine-*").status, 1);
        std::filesystem::remove(scratch.path() / file);
    }
}

TEST_F(FuzzTargets, TheCrashFileOfASeededBugNamesIt) {
    write("seeds/fails", "confree 1\ntarget gca\np1\np2\nschedule p2\n");
    const Ran ran = run("CONFREE_MUTANT=no-w " + fuzzer("fuzz_gca") + "-runs=10 seeds");
    EXPECT_EQ(run(built("confree") + " replay " + ran.after("Test unit written to ")).status, 1)
        << ran.out;
}

// Each of these subjects goes wrong only in a forked copy of the target.
TEST_F(FuzzTargets, NothingThatBefallsAForkedSearchIsPassedOver) {
    for (const auto& [name, cause] : {std::pair{"wrong-in-a-fork", "violated linearizability"},
                                      {"exits-in-a-fork", "ended the program"}}) {
        const Ran ran = subject(name, "-runs=200");
        EXPECT_TRUE(ran.says("Violated determinism: This case passes now") && ran.says(cause) &&
                    ran.says("Test unit written to "))
            << ran.out;
    }
    const Ran killed = subject("killed-in-a-fork", "-runs=200");
    EXPECT_EQ(killed.status, 2);
    EXPECT_TRUE(killed.says("a forked search was killed by signal 9")) << killed.out;
}

TEST_F(FuzzTargets, AHangLeavesAFileThatReproducesIt) {
    setenv("CONFREE_PATIENCE", "0.3", 1);
    expect_crash("loops", "Violated hang");
    expect_crash("real-mutex", "Violated hang");
    unsetenv("CONFREE_PATIENCE");
}

TEST_F(FuzzTargets, WhatAForkedSearchFindsCrashesTheTargetAsAnInputOfItsOwn) {
    const Ran ran = subject("wrong-since-a-fork", "-runs=200");
    ASSERT_TRUE(ran.says("a forked search has found") && ran.says("base unit: ")) << ran.out;
    EXPECT_TRUE(run("SUBJECT=wrong-since-a-fork " + built("subject") + " replay " +
                    ran.after("Test unit written to "))
                    .says("Violated linearizability"));
    EXPECT_GT(std::stoi(subject("correct", "-runs=200").after("; forked searches made ")), 200);
    EXPECT_FALSE(
        run("CONFREE_SCOUTS=0 " + fuzzer("subject_fuzz") + "-runs=100").says("forked searches"));
}

TEST_F(FuzzTargets, ACampaignThatCouldNotHaveFailedIsNoPass) {
    const Ran ran = subject("real-atomic", "-runs=500");
    EXPECT_EQ(ran.status, 3);
    EXPECT_TRUE(ran.says("Nothing was tested") && ran.says("undecided")) << ran.out;
}

}  // namespace
