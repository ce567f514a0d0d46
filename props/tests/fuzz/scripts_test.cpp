// ./run fuzz, merge and keep, in a copy of the project that borrows the programs already built.
#include <fstream>

#include "fuzzing.hpp"

namespace {

namespace fs = std::filesystem;

class Scripts : public WithFuzzers {
protected:
    Scripts() {
        const fs::path source = CONFREE_SOURCE_DIR;
        for (const auto* folder : {"build/fuzz", "build/release", "corpus/mutants"}) {
            fs::create_directories(root / folder);
        }
        fs::copy(source / "run", root / "run");
        fs::create_directory_symlink(source / "fuzz", root / "fuzz");
        fs::create_directory_symlink(bin, root / "build/fuzz/bin");
        fs::create_directory_symlink(CONFREE_BIN, root / "build/release/bin");
        write("corpus/gca/seed.case", passing_case);
        write("tools/cmake", "#!/bin/sh\n");
        fs::permissions(root / "tools/cmake", fs::perms::owner_all);
    }

    [[nodiscard]] Ran script(const std::string& arguments, const std::string& settings = "") const {
        return run(settings + " PATH=\"$PWD/tools:$PATH\" JOBS=1 ./run " + arguments);
    }
    [[nodiscard]] std::size_t files_in(const std::string& folder) const {
        return confree::check::detail::files_below(root / folder).size();
    }

    const fs::path& root = scratch.path();
    const std::string work = "build/fuzz/work/gca";
};

TEST_F(Scripts, ACampaignResumesFromWhatTheLastOneFound) {
    const Ran first = script("fuzz gca 2");
    ASSERT_EQ(first.status, 0) << first.out;
    EXPECT_TRUE(first.says("new features") && first.says("undecided"));
    const std::size_t found = files_in(work + "/corpus");
    EXPECT_GT(found, 0U);
    EXPECT_EQ(files_in("corpus"), 1U);
    ASSERT_EQ(script("fuzz gca 1").status, 0);
    EXPECT_TRUE(
        run("cat " + work + "/1.log").says(std::to_string(found) + " files found in " + work));
}

TEST_F(Scripts, LaterRoundsGoToTheTargetsThatStillFindFeatures) {
    // These stand in for the targets. Only `weak` finds anything, and each notes its time limit.
    fs::remove(root / "build/fuzz/bin");
    write("stand-in", R"(#!/bin/sh
echo "${1#*=}" >>"$0.limits"
case $0 in *weak) features=900 ;; *) features=100 ;; esac
printf '#2\tINITED cov: 5 ft: 100 corp: 1/1b\n#9\tDONE cov: 5 ft: %s corp: 1/1b\n' $features >&2
)");
    ASSERT_EQ(run("chmod +x stand-in && mkdir build/fuzz/bin && for source in fuzz/*.cpp; do "
                  "cp stand-in build/fuzz/bin/fuzz_$(basename $source .cpp); done")
                  .status,
              0);
    ASSERT_EQ(script("fuzz 360").status, 0);
    const auto turns = [&](const std::string& target) {
        std::pair<int, int> seconds;
        std::ifstream(root / "build/fuzz/bin" / ("fuzz_" + target + ".limits")) >> seconds.first >>
            seconds.second;
        return seconds;
    };
    EXPECT_EQ(turns("weak").first, turns("gca").first);
    EXPECT_GT(turns("gca").second, 0);
    EXPECT_GT(turns("weak").second, 10 * turns("gca").second);
}

TEST_F(Scripts, MergeAddsWhatIsNewAndFailsOnAnInputThatCrashes) {
    write(work + "/corpus/new",
          "confree 1\ntarget gca\nconflicts a-b\np1 a\np2 b\nschedule p1 p2\n");
    EXPECT_EQ(script("merge gca").status, 0);
    EXPECT_EQ(files_in("corpus/gca"), 2U);

    write(work + "/corpus/crashes", failing_case);
    const Ran ran = script("merge gca");
    EXPECT_EQ(ran.status, 1);
    EXPECT_EQ(files_in("corpus/gca"), 2U);
    EXPECT_TRUE(run(ran.after("Reproduce: ")).says("Violated weak-agreement")) << ran.out;
}

TEST_F(Scripts, TheCrashOfAMutantIsKeptWhereATestReplaysIt) {
    // This seed fails as it is, so no search is needed.
    write("corpus/gca/seed.case", "confree 1\ntarget gca\np1\np2\nschedule p2\n");
    const Ran found = script("fuzz gca 20", "CONFREE_MUTANT=no-w");
    ASSERT_EQ(found.status, 1) << found.out;
    const Ran kept = script("keep " + found.after("File:      ") + " lost-w");
    EXPECT_TRUE(kept.says("Kept as corpus/mutants/lost-w.case")) << kept.out;

    const std::string test = "CONFREE_TEST_CORPUS=corpus " + built("test_cli") +
                             " '--gtest_filter=Corpus.EveryCaseOfAMutant*'";
    EXPECT_TRUE(run(test).says("[  PASSED  ] 1 test"));
    EXPECT_EQ(run("sed -i /^schedule/d corpus/mutants/lost-w.case && " + test).status, 1);
}

TEST_F(Scripts, TheCommandRunsInTheCallersFolder) {
    const Ran ran = run("cd corpus && PATH=\"$PWD/../tools:$PATH\" ../run confree replay gca");
    EXPECT_EQ(ran.status, 0) << ran.out;
}

TEST_F(Scripts, OneFilterOneStatusAndOneReportCoverTheTestsOfBothBuilds) {
    write("build/fuzz/CTestTestfile.cmake", "add_test(first true)\n");
    write("build/release/CTestTestfile.cmake", "add_test(second true)\n");
    EXPECT_EQ(script("test -R first").status, 0);
    EXPECT_NE(script("test -R third").status, 0);
    EXPECT_EQ(script("test --output-junit results.xml").status, 0);
    EXPECT_EQ(run("grep -c '<testcase' results.xml").out, "2\n");
}

}  // namespace
