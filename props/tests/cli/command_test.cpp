// The built command, through a shell, as scripts use it.
#include <gtest/gtest.h>
#include <confree/check/text_file.hpp>
#include <nlohmann/json.hpp>

#include <fstream>
#include <set>

#include "../cases.hpp"
#include "../shell.hpp"

namespace {

namespace fs = std::filesystem;
using nlohmann::json;

const std::string program = built("confree");

Ran confree_with(const std::string& arguments) { return shell(program + " " + arguments); }

class Command : public testing::Test {
protected:
    [[nodiscard]] std::string path(const std::string& name) const {
        return shell_word((folder / name).string());
    }
    [[nodiscard]] std::string file(const std::string& name, const std::string& body) const {
        write_text(folder / name, "confree 1\n" + body);
        return path(name);
    }

    const Scratch scratch;
    const fs::path& folder = scratch.path();
};

const std::string buggy = "target gca\nmutant no-support-test\np1 a\np2 b\np3 c\n";

TEST_F(Command, ReplayGivesTheAnswersOfAnIndependentModel) {
    std::ifstream answers(CONFREE_SOURCE_DIR "/props/tests/cli/answers.jsonl");
    std::size_t count = 0;
    for (std::string line; std::getline(answers, line); ++count) {
        const json expected = json::parse(line);
        const Ran ran = confree_with("replay --json " + expected["file"].get<std::string>());
        EXPECT_EQ(ran.status, expected["verdict"] == "ok" ? 0 : 1);
        for (const auto& [key, value] : expected.items())
            EXPECT_EQ(ran.lines().at(0)[key], value) << line;
    }
    EXPECT_EQ(count, 28U);
}

TEST_F(Command, AllFilesAreProcessedAndABadOneWinsOverAViolation) {
    const std::string files = file("a", "target gca\np1 a\nschedule p2") +
                              " corpus/mutants/no-w.case " + path("absent") +
                              " corpus/gca/gca-crash.case";
    const Ran ran = confree_with("replay --json " + files + " 2>" + path("err"));
    EXPECT_EQ(ran.status, 2);
    Names verdicts;
    for (const auto& line : ran.lines()) verdicts.push_back(line["verdict"]);
    EXPECT_EQ(verdicts, (Names{"error", "violation", "error", "ok"}));
    EXPECT_TRUE(shell("cat " + path("err")).says("/a:4: p2 is scheduled but not declared"));
}

TEST_F(Command, BadUsageIsStatus2WithItsCause) {
    const std::string good = file("good", buggy);
    const std::string onto_itself = "replay " + good + " --html " + good;
    for (const auto& [arguments, cause] : std::vector<std::pair<std::string, std::string>>{
             {"", "a command is needed"},
             {"replay", "PATH is required"},
             {"frobnicate", "frobnicate"},
             {"explore " + good + " --runs -1", "--runs needs a whole number from 1"},
             {"explore " + good + " --jobs 0", "--jobs needs a whole number from 1"},
             {"explore " + good + " --time nan", "--time needs a number"},
             {"explore " + good + " --strategy best", "choose guided, random, pct"},
             {"explore " + good + " --property speed", "unknown property 'speed'"},
             {"explore " + good + " --shard 3/2", "--shard needs I/N"},
             {"explore " + good + " --memory arm", "choose sequential, store-buffer or c++"},
             {"explore " + good + " --handoffs -1", "--handoffs needs a whole number"},
             {"explore " + good + " --out " + path("no/such/folder"), "cannot write"},
             {onto_itself, "would overwrite the input"},
             {"mutants nobody", "unknown mutant 'nobody'"},
             {"replay /dev/zero", "exceeds the limit of 64 MiB"}}) {
        const Ran ran = confree_with(arguments + " 2>&1");
        EXPECT_EQ(ran.status, 2) << arguments;
        EXPECT_TRUE(ran.says(cause)) << ran.out;
    }
}

TEST_F(Command, EveryCommandHasHelpWithAnExample) {
    EXPECT_TRUE(confree_with("--version").says("confree 0."));
    for (const std::string name : {"replay", "explore", "shrink", "mutants", "check"}) {
        EXPECT_TRUE(confree_with("--help").says(name));
        EXPECT_TRUE(confree_with(name + " --help").says("Example: confree " + name));
    }
}

TEST_F(Command, WhatExploreAndShrinkWriteReplaysToTheSameFailure) {
    const Ran found =
        confree_with("explore --json --crashes 1 " + file("in", buggy) + " --out " + path("found"));
    EXPECT_EQ(found.status, 1);
    EXPECT_EQ(confree_with("shrink " + path("found") + " --out " + path("found")).status, 1);
    EXPECT_EQ(confree_with("replay --json " + path("found")).lines().at(0)["violated"],
              found.lines().at(0)["violated"]);
}

TEST_F(Command, AnExhaustiveSearchIsCompleteOrEndsWithStatus3) {
    const std::string search =
        "explore --json --strategy exhaustive " + file("in", "target gca\np1 a\np2 b");
    const Ran whole = confree_with(search);
    EXPECT_EQ(whole.status, 0);
    EXPECT_EQ(whole.lines().at(0)["complete"], true);
    const Ran cut = confree_with(search + " --runs 2");
    EXPECT_EQ(cut.status, 3);
    EXPECT_EQ(cut.lines().at(0)["verdict"], "unknown");
    EXPECT_EQ(cut.lines().at(0)["executions"], 2);
}

TEST_F(Command, ASearchInWhichNobodyCouldStarveIsNoPass) {
    const std::string two_calls = "target weak\nobject counter\np1 inc\np2 inc\n";
    const std::string search = "explore --strategy exhaustive ";
    for (const std::string& asked : {file("a", two_calls) + " --property conflict-freedom",
                                     file("b", two_calls + "check conflict-freedom")}) {
        const Ran ran = confree_with(search + asked);
        EXPECT_EQ(ran.status, 3);
        EXPECT_TRUE(ran.says("conflict-freedom could not have failed")) << ran.out;
        EXPECT_FALSE(ran.says("No violation"));
    }
    EXPECT_EQ(confree_with(search + path("a") + " --property lock-freedom").status, 0);
    EXPECT_EQ(confree_with(search + path("a") + " --property data-race").status, 3);
    EXPECT_EQ(confree_with(search + file("c", "target weak\nobject counter\np1\np2")).status, 3);
}

TEST_F(Command, AFailureThatCannotBeSavedIsPrintedWhole) {
    const Ran ran = shell("trap '' XFSZ; ulimit -f 0; " + program + " explore " +
                          file("in", buggy) + " --out " + path("out") + " 2>&1");
    EXPECT_EQ(ran.status, 2);
    EXPECT_TRUE(ran.says("mutant no-support-test\n") && ran.says("cannot write")) << ran.out;
}

TEST_F(Command, AnInterruptedSearchPrintsWhatIsKnown) {
    const Ran ran = shell("timeout --preserve-status -s INT 2 " + program + " explore --time 200 " +
                          file("in", "target gca\np1 a\np2 b"));
    EXPECT_EQ(ran.status, 3);
    EXPECT_TRUE(ran.says("executions and") && ran.says("interrupted")) << ran.out;
}

TEST_F(Command, AReportHasValuesAWitnessACommandThatWorksAndNoColour) {
    const std::string name = "<img src=x> $(it's).case";
    const Ran ran = confree_with("replay --html " + path("page") + " " +
                                 file(name, buggy + "schedule p1*2 p2*4"));
    EXPECT_TRUE(ran.says("scan A → ([a], [b], ⊥)") &&
                ran.says("Violated adoption: p2 committed [a b], but p1 committed [a]"))
        << ran.out;
    EXPECT_FALSE(ran.says("\x1b"));
    EXPECT_EQ(shell(ran.out.substr(ran.out.find("Reproduce: ") + 11,
                                   ran.out.find("\nWrote") - ran.out.find("Reproduce: ") - 11))
                  .status,
              1);
    const Ran page = shell("cat " + path("page"));
    EXPECT_TRUE(page.says("<svg") && page.says("&lt;img src=x&gt;"));
    EXPECT_FALSE(page.says("<img") || page.says("<script"));
}

TEST_F(Command, TheCppModelFindsAWeakenedRegisterAndNamesTheStaleRead) {
    const std::string search =
        "explore --runs 20000 " +
        file("in",
             "target one-shot-snapshot\nmutant acquire-register\np1 write scan\np2 write scan");
    EXPECT_EQ(confree_with(search).status, 0);
    EXPECT_EQ(confree_with(search + " --memory store-buffer").status, 0);
    const Ran ran =
        confree_with(search + " --memory c++ --out " + path("out") + " --html " + path("page"));
    EXPECT_EQ(ran.status, 1);
    EXPECT_TRUE(ran.says("although p") && ran.says("does not happen before step")) << ran.out;
    EXPECT_TRUE(shell("cat " + path("page")).says("<g class=\"arrow missing\"><title>Step "));

    const Case found = read_case(folder / "out", suite());
    EXPECT_EQ(found.memory(), MemoryModel::cpp);
    // The scan must miss the other's write in both of its collects, and needs no other weak choice.
    std::size_t stale = 0;
    for (const auto& [move, count] : found.schedule) stale += move.weak() ? count : 0;
    EXPECT_EQ(stale, 2U) << to_text(found);
    EXPECT_EQ(confree_with("replay " + path("out")).status, 1);
    EXPECT_EQ(confree_with("replay --memory sequential " + path("out")).status, 0);
}

TEST_F(Command, EveryMutantDiesFromScratchAndEveryPropertyKillsOne) {
    const Ran ran = confree_with("mutants --json --seed 1 --runs 400000");
    EXPECT_EQ(ran.status, 0) << ran.out;
    EXPECT_GE(ran.lines().size(), 30U);
    std::set<std::string> killers;
    for (const auto& line : ran.lines())
        killers.insert(line["violated"].begin(), line["violated"].end());
    for (const char* property :
         {"validity", "adoption", "commitment", "convergence", "common-prefix", "weak-agreement",
          "linearizability", "one-shot", "chain", "obstruction-freedom", "weak-conflict-freedom",
          "conflict-freedom", "conflict-resolution", "conflict-forgetting", "wait-freedom"}) {
        EXPECT_TRUE(killers.contains(property)) << property;
    }
}

TEST_F(Command, ASurvivorIsStatus1) {
    const Ran ran = confree_with("mutants --json one-collect --runs 1");
    EXPECT_EQ(ran.status, 1);
    EXPECT_EQ(ran.lines().at(0)["killed"], false);
}

TEST(Corpus, EachMutantHasARegressionCase) {
    for (const auto& target : suite().targets()) {
        if (target->mutant.empty()) continue;
        const Case input =
            read_case(CONFREE_SOURCE_DIR "/corpus/mutants/" + target->mutant + ".case", suite());
        EXPECT_EQ(input.target->mutant, target->mutant);
        EXPECT_NE(run(input).violation(target->breaks), nullptr) << target->mutant;
    }
}

// The tests of `./run keep` point it at a corpus of their own.
TEST(Corpus, EveryCaseOfAMutantFailsWithItAndPassesWithout) {
    const char* other = std::getenv("CONFREE_TEST_CORPUS");
    const fs::path corpus = other != nullptr ? other : CONFREE_SOURCE_DIR "/corpus";
    const auto files = check::detail::files_below(corpus / "mutants");
    EXPECT_FALSE(files.empty());
    for (const auto& file : files) {
        Case input = read_case(file, suite());
        EXPECT_NE(violated(input), Names{}) << file;
        input.target = suite().find(input.target->name, input.target->object);
        EXPECT_EQ(violated(input), Names{}) << file;
    }
}

// A fuzz target may look at some properties only, so replaying through it is not enough.
TEST(Corpus, EveryCaseIsValidAndPasses) {
    for (const auto& entry : fs::directory_iterator(CONFREE_SOURCE_DIR "/corpus")) {
        const auto name = entry.path().filename();
        if (!entry.is_directory() || name == "mutants" || name == "endless" || name == "parser" ||
            name == "history")
            continue;
        EXPECT_EQ(confree_with("replay --json " + shell_word(entry.path().string())).status, 0)
            << name;
    }
}

}  // namespace
