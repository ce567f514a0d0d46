// The paper's progress theorems, and what the prover says of variants of the code.
#include <gtest/gtest.h>
#include <confree/check/construction_target.hpp>
#include <confree/check/prove.hpp>
#include <confree/check/text_file.hpp>

#include "../../cases.hpp"

namespace {

const Names conditions{"obstruction-freedom", "weak-conflict-freedom",
                       "conflict-freedom",    "conflict-forgetting",
                       "conflict-resolution", "conflict-obstruction-freedom",
                       "lock-freedom",        "wait-freedom"};

/// A letter for each property: `h` holds, `f` fails, `?` has no verdict.
std::string verdicts(const Case& input, const Names& properties = conditions) {
    std::string letters;
    for (const auto& finding : prove(input, {.properties = properties}).findings) {
        letters += finding.verdict == Verdict::ok          ? 'h'
                   : finding.verdict == Verdict::violation ? 'f'
                                                           : '?';
        if (!finding.endless_run) continue;
        const Suite alone{*input.target};
        const Case saved = parse_case(to_text(*finding.endless_run), alone);
        EXPECT_TRUE(run(saved).breaks_for_ever(finding.property)) << to_text(saved);
        EXPECT_LE(saved.schedule.size() + saved.lap.size(), 16U) << to_text(saved);
    }
    return letters;
}

Case on_counter(const std::string& target, const std::string& lines) {
    return parse("target " + target + "\nobject counter\n" + lines);
}

std::string refusal(const Case& input) try {
    prove(input);
    return "none";
} catch (const InputError& error) {
    return error.what();
}

const std::string commuting = "p1 inc\np2 inc";
const std::string conflicting = "p1 inc\np2 read";
const std::string mixed = "p1 inc read next\np2 inc read next";

TEST(Proofs, Algorithm1IsWeaklyConflictFreeAndStarves) {
    EXPECT_EQ(verdicts(on_counter("weak", commuting)), "hhfhffhf");
    EXPECT_EQ(verdicts(on_counter("weak", conflicting)), "hhhhfhff");
    EXPECT_EQ(verdicts(on_counter("weak", mixed)), "hhfhffff");
}

TEST(Proofs, Algorithm3IsConflictFree) {
    EXPECT_EQ(verdicts(on_counter("helping", commuting)), "hhhhhhhh");
    EXPECT_EQ(verdicts(on_counter("helping", mixed)), "hhhhhhff");
    EXPECT_EQ(verdicts(parse("target helping\nobject map\np1 put_1_1 get_2\np2 (get_1 erase_2)*")),
              "hhhhhhff");
    EXPECT_EQ(verdicts(on_counter("helping", "p1\np2 next")), "hhhhhhhh");
}

TEST(Proofs, Algorithm1WithThreeProcesses) {
    EXPECT_EQ(verdicts(on_counter("weak", commuting + "\np3 inc"),
                       {conditions.begin(), conditions.begin() + 3}),
              "hhf");
}

TEST(Proofs, Algorithm3WithThreeProcessesIsNotConflictObstructionFree) {
    EXPECT_EQ(verdicts(on_counter("helping", commuting + "\np3 inc"), {"conflict-freedom"}), "h");
    EXPECT_EQ(verdicts(on_counter("helping", commuting + "\np3 read")), "hhhhhfff");
}

TEST(Proofs, EachMutantOfProgressHasAnEndlessRun) {
    for (const auto& [target, mutant] : {std::pair{"weak", "append-to-committed-only"},
                                         {"weak", "nothing-commutes"},
                                         {"helping", "no-helping"},
                                         {"helping", "help-commuting-only"},
                                         {"helping", "help-in-batches"}}) {
        const Case input =
            on_counter(target, "p1 inc\np2 read\np3 inc\nmutant " + std::string(mutant));
        EXPECT_EQ(verdicts(input, {input.target->breaks}), "f") << mutant;
    }
}

TEST(Proofs, RefuseEachUnsafeMutantWithItsReason) {
    for (const auto& [lines, reason] : std::vector<std::pair<std::string, std::string>>{
             {"weak\nmutant return-on-adopt", "writes an adopted trace"},
             {"weak\nmutant drop-adopted", "a random run violates"},
             {"weak\nmutant append-twice", "repeat a command"},
             {"helping\nmutant reenter-round", "go back to a round"},
             {"helping\nmutant keep-round-only", "the number of another"},
             {"helping\nmutant publish-adopted", "writes an adopted trace"},
             {"bounded", "cannot model the target bounded"},
             {"helping\nsteps memory", "paper steps"},
             {"helping\np3\np4\np5", "at most 4 processes"}}) {
        const std::string said = refusal(on_counter(lines, commuting));
        EXPECT_NE(said.find(reason), std::string::npos) << said;
    }
    EXPECT_NE(refusal(parse("target weak\nobject scarce\np1 inc")).find("cannot model"),
              std::string::npos);
    EXPECT_NE(refusal(on_counter("weak", "p1\np2")).find("nothing to prove"), std::string::npos);
}

enum class Rule { next_only, small_histories };
Rule rule = Rule::next_only;

struct OwnHelping : confree::detail::HelpingSteps {
    static void help(ProcessId self, auto& trace, const auto& announced) {
        const bool helps = rule == Rule::next_only || trace.size() < 60;
        append(trace, **announced[self].read());
        const auto* next = announced[(self + 1) % announced.size()].read();
        if (next != nullptr && helps) append(trace, **next);
    }
};

TEST(Proofs, FollowAUsersVariant) {
    const Suite own{helping_target<OwnHelping>(*suite().find("helping", "counter")->model)};
    const auto with = [&](const std::string& lines) {
        return parse("target helping\nobject counter\n" + lines, own);
    };
    rule = Rule::next_only;
    EXPECT_EQ(verdicts(with(commuting), {"conflict-freedom"}), "h");
    EXPECT_EQ(verdicts(with(commuting + "\np3 inc"), {"conflict-freedom"}), "f");
    // It starves a process only after a long history, which the abstraction cuts off.
    rule = Rule::small_histories;
    EXPECT_NE(refusal(with(commuting)).find("that the abstraction forgets"), std::string::npos);
}

TEST(Proofs, ThatAreStoppedClaimNothing) {
    const Proof proof = prove(on_counter("helping", mixed), {.seconds = 0});
    EXPECT_EQ(proof.verdict(), Verdict::unknown);
    EXPECT_EQ(std::ranges::count(proof.findings, Verdict::unknown, &Proof::Finding::verdict), 3);
}

}  // namespace
