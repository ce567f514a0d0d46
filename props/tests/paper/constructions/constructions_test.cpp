// Safety of the constructions.
#include <confree/check/construction_target.hpp>
#include <confree/check/library_suite.hpp>
#include <confree/check/relation.hpp>
#include <confree/paper/constructions/short_rounds.hpp>
#include <confree/paper/constructions/work_properties.hpp>

#include <set>

#include "../for_all.hpp"

namespace {

class Constructions : public testing::TestWithParam<std::string> {
protected:
    static Property on_every_object(const std::string& property) {
        Property made = simulated(property, GetParam(), "counter");
        made.generate = [](Random& random) {
            return cases_of(GetParam(), random.pick(example_models()).name)(random);
        };
        return made;
    }
};

TEST_P(Constructions, Linearizability) { EXPECT_TRUE(for_all(on_every_object("linearizability"))); }
TEST_P(Constructions, CommittedTracesFormAChain) { EXPECT_TRUE(for_all(on_every_object("chain"))); }
TEST_P(Constructions, NobodyEntersAGcaTwice) { EXPECT_TRUE(for_all(on_every_object("one-shot"))); }

INSTANTIATE_TEST_SUITE_P(All, Constructions, testing::Values("weak", "helping", "bounded"));

TEST(Bounded, EveryRoundHasTheSixPropertiesOfGca) {
    for (const std::string target : {"bounded", "bounded-defaults"}) {
        const auto all_hold = [](const Case& input) {
            const Execution execution = run(input);
            if (const auto* found = execution.violation()) return Finding{true, *found};
            const auto& rounds = execution.rounds;
            return Finding{std::ranges::adjacent_find(rounds, {}, &RoundRecord::round) !=
                           rounds.end()};
        };
        EXPECT_TRUE(for_all({target, cases_of(target, "counter"), all_hold, 0.3, 1500}));
    }
}

/// Two processes propose their first commands to round 1 at once. `outputs` are what they get.
Names rejected_round(const char* second_op, const std::vector<check::detail::ShortTrace>& outputs) {
    const Model& counter = example_model("counter");
    check::detail::ShortRounds log(2);
    Execution execution;
    for (const std::uint32_t p : {0, 1}) {
        log.calls[p].push_back(counter.op(*counter.operations->find(p == 0 ? "inc" : second_op)));
        log.passages[p].push_back({{p, 1, false, {0, 0}, {p}}});
        execution.rounds.push_back({p, 1, p});
    }
    for (const auto& output : outputs) {
        log.passages[output.process][0].output = log.outputs.size();
        log.outputs.push_back(output);
        execution.rounds[output.process].last = 2 + output.process;
    }
    return violated(check_rounds(log, execution).violations);
}

TEST(RoundCheckers, ARoundOfUniversalOwesCommitmentUnlessSomebodyAbandonsIt) {
    EXPECT_EQ(rejected_round("dec", {{0, 1, false, {0, 0}, {0}}, {1, 1, false, {0, 0}, {0, 1}}}),
              Names{"commitment"});
    EXPECT_EQ(rejected_round("dec", {{0, 1, false, {0, 0}, {0}}}), Names{});
}

TEST(RoundCheckers, ARoundOfUniversalOwesConvergenceAndAdoption) {
    EXPECT_EQ(rejected_round("read", {{0, 1, false, {0, 0}, {0}}, {1, 1, false, {0, 0}, {1}}}),
              Names{"convergence"});
    EXPECT_EQ(rejected_round("read", {{0, 1, true, {0, 0}, {0}}, {1, 1, false, {0, 0}, {}}}),
              (Names{"chain", "adoption"}));
}

TEST(Generators, AShareOfTheCasesPassesEveryThresholdInTheLibrary) {
    const auto reaches = [](const char* target, const char* object, const auto& wanted) {
        Random random(1);
        int found = 0;
        for (int i = 0; i < 2000; ++i) found += wanted(cases_of(target, object)(random)) ? 1 : 0;
        return found >= 5;
    };
    const auto crowd = [](const Case& input) {
        return std::ranges::count_if(input.programs, std::not_fn(&Word::empty)) >= 17;
    };
    const auto many_letters = [](const Case& input) {
        return std::set(input.programs[0].begin(), input.programs[0].end()).size() >= 20;
    };
    const auto calls = [](std::size_t least) {
        return [least](const Case& input) { return input.operations() >= least; };
    };
    for (const char* target : {"weak", "helping", "bounded", "bounded-defaults"}) {
        EXPECT_TRUE(reaches(target, "counter", crowd)) << target;
    }
    for (const char* target : {"trace", "command-trace", "frontier", "gca"}) {
        EXPECT_TRUE(reaches(target, "", crowd) && reaches(target, "", many_letters)) << target;
    }
    EXPECT_TRUE(reaches("snapshot", "", crowd));
    EXPECT_TRUE(reaches("weak", "counter", calls(113)));  // The fourth segment of rounds.
    EXPECT_TRUE(reaches("bounded-defaults", "counter", calls(513)));  // The fourth checkpoint.
}

TEST(RoundCheckers, OneShotRejectsASecondEntryOnly) {
    Violations violations;
    check_one_shot(std::vector<RoundRecord>{{0, 1}, {1, 1}, {0, 3}, {0, 2}}, violations);
    EXPECT_EQ(violated(violations), Names{});
    check_one_shot(std::vector<RoundRecord>{{0, 1}, {0, 2}, {0, 1}}, violations);
    EXPECT_EQ(violated(violations), Names{"one-shot"});
}

TEST(RoundCheckers, ChainRejectsALaterOutputThatReordersACommit) {
    const Model& counter = example_model("counter");
    const auto command = [&](const char* op, ProcessId p) {
        return confree::detail::Command<Machine>{counter.op(*counter.operations->find(op)), p, 1};
    };
    const auto inc = command("inc", 0);
    const auto dec = command("dec", 1);
    const auto read = command("read", 2);
    const auto after_commit_of_inc = [&](const auto& first, std::uint64_t round) {
        check::detail::RoundLog<Machine> log{{0, 2, {{}, true}}, {1, round, {{}, false}}};
        log[0].outcome.value.append(inc);
        log[1].outcome.value.append(first);
        log[1].outcome.value.append(inc);
        Violations violations;
        check::detail::check_chain(log, {}, violations);
        return violated(violations);
    };
    EXPECT_EQ(after_commit_of_inc(read, 3), Names{"chain"});
    EXPECT_EQ(after_commit_of_inc(read, 2), Names{"chain"});
    EXPECT_EQ(after_commit_of_inc(read, 1), Names{});
    EXPECT_EQ(after_commit_of_inc(dec, 3), Names{});
}

TEST(Work, AFailureInAnyCopyOrApplyLeavesTheConstructionsLinearizable) {
    for (const std::string target : {"weak", "helping", "bounded"}) {
        const auto all_hold = [](const Case& input) {
            const Execution execution = run(input);
            if (const auto* found = execution.violation()) return Finding{true, *found};
            return Finding{std::ranges::count(execution.calls, check::detail::unknown_outcome,
                                              &CallRecord::result) != 0};
        };
        EXPECT_TRUE(for_all({target, cases_of(target, "scarce"), all_hold, 0.3, 1000}));
    }
}

TEST(Work, CostRejectsAConstructionThatCopiesForEachCall) {
    struct Copier final : Implementation {
        std::string invoke(ProcessId /*self*/, const Machine::Op& op) override {
            cell.load();
            state = Machine(state);
            return state.apply(op);
        }
        Memory::Atomic<int> cell;
        Machine state = example_model("counter").initial;
    };
    const Suite own{object_target("copier", example_model("counter"), {}, [](std::size_t n) {
        return check::detail::metered(std::make_unique<Copier>(), n, 64);
    })};
    EXPECT_EQ(violated(parse("target copier\nobject counter\np1 next next", own)), Names{"cost"});
}

TEST(ExampleObjects, DeclareExactlyTheirRealConflicts) {
    for (const Model& example : example_models()) {
        const auto found = check_relation(example);
        EXPECT_TRUE(found.failures.empty()) << found.failures[0].second.witness;
        EXPECT_TRUE(found.never_seen_to_conflict.empty())
            << example.name << " " << found.never_seen_to_conflict[0].first;
    }
}

}  // namespace
