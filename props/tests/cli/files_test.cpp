// What the command reads, what it writes, and what it must not lose.
#include <gtest/gtest.h>

#include <fstream>

#include "../shell.hpp"

namespace {

class Files : public InScratch {
protected:
    void SetUp() override {
        write("a.edn", history);
        write("passes.case", "confree 1\ntarget gca\np1 a\np2 b\n");
        write("fails.case", "confree 1\ntarget gca\nmutant no-w\np1\np2\nschedule p2\n");
    }

    [[nodiscard]] Ran command(const std::string& arguments) const {
        return run(built("confree") + " " + arguments);
    }

    const std::string history =
        "{:process 0 :type :invoke :f :read}\n{:process 0 :type :ok :f :read :value -5}\n";
};

TEST_F(Files, HistoriesAsPeopleRecordThemGetTheirVerdicts) {
    std::ifstream table(CONFREE_SOURCE_DIR "/props/tests/cli/history_verdicts.tsv");
    int count = 0;
    for (std::string file, options, verdict;
         std::getline(table, file, '\t') && std::getline(table, options, '\t') &&
         std::getline(table, verdict);
         ++count) {
        const auto line = shell(built("confree") + " check --json corpus/history/" +
                                file.append(" ").append(options))
                              .lines()
                              .at(0);
        EXPECT_EQ(line["verdict"], verdict) << file;
        EXPECT_GT(line["events"], line["calls"]) << file;
        EXPECT_EQ(line["skipped"], 0) << file;
    }
    EXPECT_EQ(count, 39);
}

TEST_F(Files, AHistoryMayComeFromStandardInput) {
    EXPECT_EQ(command("check --model counter - <a.edn").status, 1);
    const Ran ran =
        run("cat a.edn | " + built("confree") + " check --model counter --initial -5 -");
    EXPECT_EQ(ran.out, "-: linearizable (1 call); read 2 events, skipped 0 lines\n");
}

TEST_F(Files, OptionsThatAModelCannotTakeAreRefused) {
    for (const auto& [options, cause] : std::vector<std::pair<std::string, std::string>>{
             {"", "--model is required"},
             {"--model heap", "unknown model 'heap'"},
             {"--model queue --initial 1", "--initial is for"},
             {"--model counter --initial nil", "--initial: expected a 64-bit"},
             {"--model etcd --initial '1 2'", "--initial: expected one value"},
             {"--model etcd --independent",
              "a.edn:1: with --independent each :value is [key value]"},
             {"--model etcd - -", "only once"}}) {
        const Ran ran = command("check a.edn " + options);
        EXPECT_EQ(ran.status, 2) << options;
        EXPECT_TRUE(ran.says(cause)) << ran.out;
    }
}

TEST_F(Files, TheAdviceNamesTheBudgetThatRanOut) {
    std::string hard = "x :invoke :add 1\ny :invoke :add -1\n";
    for (int n = 1; n <= 40; ++n)
        hard += std::to_string(n) + " :invoke :add " + std::to_string(n) + "000\n";
    write("hard", hard + "0 :invoke :read nil\n0 :ok :read 400500\n");
    const Ran slow = command("check --model counter hard --time 0.01");
    EXPECT_EQ(slow.status, 3);
    EXPECT_TRUE(slow.says("Raise --time") && !slow.says("memory")) << slow.out;
    const Ran large = command("check --model counter hard --max-memory 1");
    EXPECT_TRUE(large.says("Raise --max-memory") && !large.says("time")) << large.out;
}

TEST_F(Files, NoOutputReplacesAFileOfAnotherKind) {
    write("b.edn", history);
    write("folder/no-w.case", history);
    ASSERT_EQ(command("replay passes.case --html page").status, 0);
    for (const char* arguments :
         {"check --model etcd --html a.edn b.edn", "replay --html fails.case passes.case",
          "shrink fails.case --out a.edn", "explore fails.case --out page",
          "explore fails.case --html a.edn", "mutants no-w --out folder"}) {
        const Ran ran = command(arguments);
        EXPECT_EQ(ran.status, 2) << arguments;
        EXPECT_TRUE(ran.says("would overwrite")) << ran.out;
    }
    EXPECT_EQ(run("cat a.edn folder/no-w.case").out, history + history);
    EXPECT_TRUE(command("shrink fails.case --out new --html ./new").says("the same file"));
    write("empty", "");
    EXPECT_EQ(command("shrink fails.case --out empty --html page").status, 1);
    EXPECT_EQ(command("shrink fails.case --out passes.case").status, 1);
}

TEST_F(Files, AFailedWriteToStandardOutputIsStatus2) {
    for (const std::string arguments :
         {"replay passes.case", "replay --json fails.case", "--help", "--version",
          "check --model etcd --initial -5 a.edn", "explore --runs 9 passes.case"}) {
        const Ran ran = command(arguments + " >/dev/full");
        EXPECT_EQ(ran.status, 2) << arguments;
        EXPECT_TRUE(ran.says("cannot write to standard output: No space left")) << ran.out;
    }
}

TEST_F(Files, ASearchThatFindsNothingWritesItsPageAndSaysWhatItDidNotWrite) {
    for (const std::string verb : {"explore --strategy exhaustive", "shrink"}) {
        const Ran ran = command(verb + " passes.case --html page --out small");
        EXPECT_EQ(ran.status, 0);
        EXPECT_TRUE(ran.says("Wrote page") && ran.says("small was not written")) << ran.out;
        EXPECT_TRUE(run("cat page && rm page").says("verdict ok"));
    }
}

TEST_F(Files, ShrinkingSaysWhenItHasStoppedAtItsLimit) {
    EXPECT_FALSE(command("shrink fails.case").says("limit of effort"));
    EXPECT_TRUE(shell(built("confree") + " shrink corpus/mutants/return-before-published.case")
                    .says("limit of effort"));
}

TEST_F(Files, TheLineThatReproducesWorksForAnyName) {
    for (const std::string name :
         {"a\tb", "two\nlines", "ends\n\n", "\xFF%s\\n'$(x)", "-\x1b[2J"}) {
        std::filesystem::copy_file(scratch.path() / "fails.case", scratch.path() / name);
        const std::string line =
            command("replay -- " + confree::check::shell_word(name)).after("Reproduce: ");
        EXPECT_EQ(confree::check::printable(line), line);
        EXPECT_EQ(run(line).status, 1) << line;
    }
    EXPECT_TRUE(command("replay --memory c++ fails.case").says("replay --memory c++ fails.case"));
}

}  // namespace
