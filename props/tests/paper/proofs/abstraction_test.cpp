// The abstraction follows the shipped code, and the test of that notices when it does not.
#include <gtest/gtest.h>
#include <confree/paper/proofs/conformance.hpp>
#include <confree/paper/proofs/cycles.hpp>
#include <confree/paper/proofs/whole_rounds.hpp>

#include "../../cases.hpp"

namespace {

namespace proofs = check::detail::proofs;
using proofs::Phase;
using proofs::State;
using proofs::Transition;

struct Modelled {
    explicit Modelled(const std::string& lines) : input(parse("object counter\ntarget " + lines)) {}

    /// Of so many seeded runs.
    std::size_t runs_without_path(const proofs::AbstractSystem& system, std::uint64_t runs = 150) {
        std::size_t lost = 0;
        for (std::uint64_t seed = 1000; seed < 1000 + runs; ++seed) {
            const auto recorded = proofs::record_run(input, decisions, seed);
            lost += first_step_without_path(recorded, decisions, system,
                                            7 * seed % (recorded.steps.size() + 50))
                        ? 1
                        : 0;
        }
        return lost;
    }

    Case input;
    proofs::Workload workload{input};
    proofs::Budget budget{1e9};
    proofs::Decisions decisions{*input.target, workload, budget};
};

const std::string three = "\np1 inc read\np2 inc next\np3 inc read";

TEST(Abstraction, HasAPathForEverySeededRunOfTheShippedCode) {
    for (const std::string target : {"weak", "helping"}) {
        for (const std::string& calls : {three, std::string("\np1 inc next\np2 inc")}) {
            Modelled code(target + calls);
            for (std::size_t window = 1; window <= 3; window += 2)
                EXPECT_EQ(code.runs_without_path({code.decisions, window}, 60), 0U)
                    << target << calls << window;
        }
    }
}

TEST(Abstraction, LosesRunsIfAnyKindOfGuessIsLeftOut) {
    using Drops = bool (*)(const State& from, const Transition&);
    const auto& broken = std::to_array<Drops>({
        // No commit in an old round.
        [](const State&, const Transition& next) {
            const auto& mover = next.target.processes[next.label.process];
            return next.label.phase == Phase::lagging && mover.phase == Phase::publishing &&
                   mover.round < 0;
        },
        // Nothing but F comes out of a floor without a commit.
        [](const State&, const Transition& next) {
            return next.label.phase == Phase::lagging &&
                   next.target.processes[next.label.process].trace != 0;
        },
        // M is read all at once.
        [](const State&, const Transition& next) {
            return next.label.phase == Phase::proposing && next.label.guessed;
        },
        // No commit in the floor's round, once that has been forgotten.
        [](const State& from, const Transition& next) {
            return next.label.phase == Phase::lagging && from.floor != next.target.floor;
        },
    });
    Modelled code("helping" + three);
    for (const Drops& drops : broken) {
        proofs::AbstractSystem system(code.decisions, 1);
        system.successors = [whole = system.successors, drops](const State& from, std::size_t p,
                                                               auto& out) {
            whole(from, p, out);
            std::erase_if(out, [&](const Transition& next) { return drops(from, next); });
        };
        EXPECT_GT(code.runs_without_path(system), 0U) << &drops - broken.data();
    }
}

TEST(Abstraction, LosesRunsWithOtherDecisionsOrTooFewFirstStates) {
    Modelled code("helping" + three);
    Modelled other("helping\nmutant help-commuting-only" + three);
    EXPECT_GT(code.runs_without_path({other.decisions, 3}, 20), 0U);

    proofs::AbstractSystem system(code.decisions, 3);
    system.is_first = [](const State& state) { return state.committed == 0; };
    EXPECT_GT(code.runs_without_path(system, 20), 0U);
}

// Four processes have only this argument, so it is held against the other where both apply.
TEST(RoundByRound, ProvesWhatTheAbstractionProvesAndNothingElse) {
    std::size_t proved = 0;
    for (const std::string target :
         {"weak", "helping", "weak\nmutant nothing-commutes", "helping\nmutant no-helping",
          "helping\nmutant help-in-batches"}) {
        for (const char* calls :
             {"\np1 inc\np2 inc", "\np1 inc\np2 read", "\np1 inc read\np2 inc"}) {
            Modelled code(target + calls);
            for (const char* property :
                 {"obstruction-freedom", "weak-conflict-freedom", "lock-freedom",
                  "conflict-freedom", "wait-freedom", "conflict-obstruction-freedom"}) {
                const proofs::Goal& goal = proofs::goal_named(property);
                const bool holds =
                    proofs::CycleSearch(code.decisions).bad_cycles(goal) == proofs::Cycles::none;
                const bool by_rounds = prove_round_by_round(code.decisions, goal);
                EXPECT_TRUE(goal.everyone ? holds || !by_rounds : holds == by_rounds)
                    << target << calls << property;
                proved += by_rounds ? 1 : 0;
            }
        }
    }
    EXPECT_GT(proved, 40U);
}

}  // namespace
