// The properties of Section 4.2 for Algorithm 2.
#include <confree/check/text_file.hpp>

#include <numeric>
#include <set>

#include "../../scratch.hpp"
#include "../for_all.hpp"

namespace {

Property gca_property(const std::string& name, Finding (*check)(const GcaRun&),
                      const std::string& mutant = "", const std::string& target = "gca") {
    return {name, cases_of(target, "", mutant),
            [check](const Case& input) {
                const Execution execution = run(input);
                if (const auto* thrown = execution.violation("exception"))
                    return Finding{true, *thrown};
                return check(gca_run(input, execution));
            },
            0.1, 5000};
}

TEST(Gca, AnInputIsCutOnlyByThoseThatConflictWithIt) {
    const Case input = parse("target gca\nconflicts a-b\np1 a\np2 b\np3 c\nschedule p1 p2 p3*4");
    EXPECT_EQ(input.alphabet->show(run(input).outputs.at(2).value().value), "[c]");
}

TEST(Gca, Validity) { EXPECT_TRUE(for_all(gca_property("validity", validity))); }
TEST(Gca, Adoption) { EXPECT_TRUE(for_all(gca_property("adoption", adoption))); }
TEST(Gca, Commitment) { EXPECT_TRUE(for_all(gca_property("commitment", commitment))); }
TEST(Gca, Convergence) { EXPECT_TRUE(for_all(gca_property("convergence", convergence))); }
TEST(Gca, CommonPrefix) { EXPECT_TRUE(for_all(gca_property("common-prefix", common_prefix))); }
TEST(Gca, WeakAgreement) { EXPECT_TRUE(for_all(gca_property("weak-agreement", weak_agreement))); }
TEST(Gca, WaitFreedom) { EXPECT_TRUE(for_all(simulated("wait-freedom", "gca"))); }

TEST(CommitAdopt, IsASpecialCaseOfGca) {
    EXPECT_TRUE(for_all(gca_property("validity", validity, "", "commit-adopt")));
    EXPECT_TRUE(for_all(gca_property("adoption", adoption, "", "commit-adopt")));
    EXPECT_TRUE(for_all(gca_property("weak-agreement", weak_agreement, "", "commit-adopt")));
    EXPECT_TRUE(for_all(simulated("wait-freedom", "commit-adopt")));
}

TEST(RapidCheck, AFailureShrinksToACaseFileThatFailsAgain) {
    const Scratch scratch;
    Property property = gca_property("adoption", adoption, "no-support-test");
    property.folder = scratch.path();
    const auto result = for_all(property);
    ASSERT_FALSE(result);
    const std::string message = result.message();
    std::cout << message << "\n";
    const auto start = message.find("confree 1\n");
    ASSERT_NE(start, std::string::npos) << message;
    const Case shrunk =
        parse_case(message.substr(start, message.find("\n\n", start) - start), suite());
    EXPECT_LE(shrunk.programs.size(), 3U);
    EXPECT_LE(shrunk.operations(), 4U);
    EXPECT_NE(run(shrunk).violation("adoption"), nullptr);
}

TEST(RapidCheck, ACheckThatThrowsSavesTheCaseOnWhichItThrew) {
    const Scratch scratch;
    const auto fragile = [](const Case& input) {
        return input.programs.size() < 3 ? Finding{true} : throw std::length_error("three");
    };
    EXPECT_FALSE(for_all({"fragile", cases_of("gca"), fragile, 0, 100, scratch.path()}));
    const auto saved = check::detail::files_below(scratch.path());
    ASSERT_EQ(saved.size(), 1U);
    EXPECT_EQ(read_case(saved[0], suite()).programs.size(), 3U);
}

TEST(RapidCheck, APropertyWhosePremiseSeldomHoldsFails) {
    EXPECT_FALSE(for_all({"vacuous", cases_of("gca"),
                          [](const Case& input) { return Finding{input.programs.size() == 8}; }}));
}

struct MadeUp {
    Word input;
    std::uint64_t invoked, returned;
    Word output;
    bool committed;
};

constexpr Letter a = 0, b = 1, c = 2;  // Only a and b conflict.

Names rejected(const std::vector<MadeUp>& processes) {
    Alphabet alphabet({"a", "b", "c"});
    alphabet.set_conflict(a, b);
    GcaRun made{&alphabet};
    for (const auto& p : processes) {
        made.proposals.push_back(
            {{alphabet, p.input}, p.invoked, p.returned, {alphabet, p.output}, p.committed});
    }
    Names names;
    for (const auto& property : gca_properties) {
        if (const auto found = property.check(made).violation) names.push_back(found->property);
    }
    return names;
}

TEST(GcaCheckers, ValidityRejectsAnExtraOccurrence) {
    EXPECT_EQ(rejected({{{a}, 0, 2, {a, a}, true}, {{a}, 1, never}}), Names{"validity"});
}

TEST(GcaCheckers, ValidityRejectsAnOperationThatIsProposedOnlyLater) {
    EXPECT_EQ(rejected({{{a}, 0, 1, {a, c}, true}, {{c}, 2, 3, {a, c}, false}}), Names{"validity"});
}

TEST(GcaCheckers, AdoptionRejectsAnOutputBelowACommit) {
    EXPECT_EQ(rejected({{{a}, 0, 2, {a}, true}, {{b}, 1, 3, {}, false}}), Names{"adoption"});
}

TEST(GcaCheckers, CommitmentRejectsCompatibleInputsThatAllAdopt) {
    EXPECT_EQ(rejected({{{a}, 0, 2, {a, c}, false}, {{c}, 1, 3, {a, c}, false}}),
              Names{"commitment"});
}

TEST(GcaCheckers, CommitmentRejectsACommitBelowOnesOwnInput) {
    EXPECT_EQ(rejected({{{a}, 0, 2, {}, true}, {{c}, 1, 3, {}, true}}), Names{"commitment"});
}

TEST(GcaCheckers, CommitmentIsOwedEvenIfAConflictComesLater) {
    EXPECT_EQ(rejected({{{a}, 0, 2, {}, false}, {{c}, 1, 3, {}, false}, {{b}, 4, 5, {}, false}}),
              Names{"commitment"});
}

TEST(GcaCheckers, CommitmentIsNotOwedWhileAParticipantIsPending) {
    EXPECT_EQ(rejected({{{a}, 0, 2, {a, c}, false}, {{c}, 1, never}}), Names{});
}

TEST(GcaCheckers, ConvergenceRejectsIncompatibleOutputs) {
    EXPECT_EQ(rejected({{{a}, 0, 2, {a}, false}, {{b}, 1, 3, {b}, false}}), Names{"convergence"});
}

TEST(GcaCheckers, CommonPrefixRejectsALostPrefix) {
    EXPECT_EQ(rejected({{{c, a}, 0, 2, {}, false}, {{b, c}, 1, 3, {c}, false}}),
              Names{"common-prefix"});
}

TEST(GcaCheckers, WeakAgreementRejectsAdoptingAmongEqualInputs) {
    EXPECT_EQ(rejected({{{a, c}, 0, 2, {a, c}, true}, {{c, a}, 1, 3, {a, c}, false}}),
              Names{"weak-agreement"});
}

/// One input of each class under renaming of letters, renumbering of processes and equivalence.
std::vector<Case> inputs_up_to_symmetry(const std::string& conflicts) {
    const Case base = parse("target gca\np1 a b c\nconflicts " + conflicts);
    const Alphabet& alphabet = *base.alphabet;
    std::vector<Word> words{{}};
    for (Letter x = 0; x < 3; ++x) words.insert(words.end(), {{x}, {x, a}, {x, b}, {x, c}});
    std::vector<std::vector<Word>> inputs{{}};
    for (std::size_t i = 0; inputs[i].size() < 3; ++i) {
        for (const Word& word : words) inputs.emplace_back(std::vector(inputs[i])).push_back(word);
    }
    std::set<std::multiset<Word>> seen{{}};
    std::vector<Case> cases;
    for (const auto& input : inputs) {
        bool known = false;
        std::multiset<Word> renamed;
        Word name{c, b, a};
        do {
            if (alphabet.conflicts(a, b) != alphabet.conflicts(name[a], name[b]) ||
                alphabet.conflicts(b, c) != alphabet.conflicts(name[b], name[c])) {
                continue;
            }
            renamed.clear();
            for (Word word : input) {
                for (Letter& letter : word) letter = name[letter];
                renamed.insert(Occurrences(alphabet, word).least());
            }
            known = known || seen.contains(renamed);
        } while (std::prev_permutation(name.begin(), name.end()));
        if (!known && seen.insert(renamed).second) cases.emplace_back(base).programs = input;
    }
    return cases;
}

// Up to renaming, a relation on three letters is fixed by its number of pairs.
class Sweep : public testing::TestWithParam<int> {};

TEST_P(Sweep, EverySmallInputKeepsAllPropertiesUnderEveryScheduleAndCrash) {
    static const Names relations{"none", "a-b", "a-b b-c", "all"};
    const auto cases = inputs_up_to_symmetry(relations[GetParam()]);
    EXPECT_GT(cases.size(), 60U);
    for (const Case& input : cases) {
        const auto found = exhaust(input, 3);
        ASSERT_TRUE(found.complete) << found.violation.witness << "\n"
                                    << to_text(found.failure.value_or(input));
    }
    std::cout << cases.size() << " inputs\n";
}

INSTANTIATE_TEST_SUITE_P(Gca, Sweep, testing::Range(0, 4));

}  // namespace
