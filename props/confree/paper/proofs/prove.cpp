#include "prove.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <confree/check/search/shrinking/endless_shrinker.hpp>

#include <algorithm>
#include <bit>

#include "conformance.hpp"
#include "cycles.hpp"
#include "endless_runs.hpp"
#include "whole_rounds.hpp"

namespace confree::check {
namespace detail::proofs {
namespace {

constexpr std::uint64_t conformance_runs = 48;

// The states that the search for an endless run gets: before a proof is tried, at most, and at most
// for four processes, where more would only delay the answer.
constexpr std::size_t first_search = 400'000;
constexpr std::size_t last_search = 256'000'000;
constexpr std::size_t last_search_of_four = 4'000'000;

class Prover {
public:
    Prover(const Case& input, const Workload& workload, Budget& budget)
        : input_(input),
          decisions_(*input.target, workload, budget),
          cycles_(decisions_),
          is_large_(std::popcount(workload.callers()) > 3) {
        check_conformance();
    }

    Proof::Finding decide(const Goal& goal) {
        Proof::Finding finding{std::string(goal.property)};
        EndlessRunSearch search(input_, decisions_, goal);
        auto endless = search.search(first_search);
        if (!endless) {
            finding.explanation = obstacle_to_proof(goal);
            if (finding.explanation.empty())
                return {finding.property, Verdict::ok, std::string(goal.meaning)};
        }
        for (std::size_t states = 4 * first_search;
             !endless && search.has_systems_left() &&
             states <= (is_large_ ? last_search_of_four : last_search);
             states *= 4)
            endless = search.search(states);
        if (endless) {
            const auto keep_going = [&](const Case& /*smallest*/) {
                return decisions_.budget().left() > -1;
            };
            return {
                finding.property, Verdict::violation, "",
                shrink_endless(*endless, finding.property, Processes::kept, keep_going).smallest};
        }
        refuse_if_inconsistent();
        finding.explanation +=
            search.met_false_cycle()
                ? ", and the real code did not follow the endless runs that it suggests"
                : ", and no endless run was found";
        return finding;
    }

    [[nodiscard]] std::vector<std::string> scope() const {
        const Workload& workload = decisions_.workload();
        std::vector<std::string> calls;
        for (std::size_t p = 0; p < workload.processes(); ++p) {
            std::vector<std::string> names;
            for (const Letter operation : workload.operations(p))
                names.push_back(workload.alphabet().name(operation));
            calls.push_back(
                fmt::format("p{} calls {}", p + 1,
                            names.empty() ? "nothing" : fmt::to_string(fmt::join(names, ", "))));
        }
        return {fmt::format("This covers every schedule and every crash, at paper steps, in which "
                            "{}; in any order and for ever.",
                            fmt::join(calls, "; ")),
                fmt::format("It rests on the chain of commits (Lemma A.1), which was checked for "
                            "every round of up to {} "
                            "processes, and on decisions that ignore the round's number and the "
                            "committed history, which was "
                            "tested. The abstraction followed {} runs of the real code.",
                            std::min(std::popcount(workload.callers()), 3), conformance_runs)};
    }

    void refuse_if_inconsistent() const {
        if (decisions_.inconsistency().empty()) return;
        throw InputError(
            fmt::format("prove cannot model this code, since {} depends on something that the "
                        "abstraction forgets: the number of the "
                        "round, the committed history, how a trace is stored, or an operation "
                        "beyond its conflicts",
                        decisions_.inconsistency()));
    }

private:
    /// Empty if the goal is proved.
    std::string obstacle_to_proof(const Goal& goal) {
        if (!decisions_.inconsistency().empty()) return "the abstraction does not fit";
        if (!std::exchange(rounds_checked_, true)) check_rounds(decisions_);
        std::string obstacle;
        if (is_large_) {
            if (!prove_round_by_round(decisions_, goal))
                obstacle = "with four processes, this proof is out of reach";
        } else if (const Cycles cycles = cycles_.bad_cycles(goal); cycles != Cycles::none) {
            obstacle = cycles == Cycles::some ? "the abstraction has a bad cycle with guessed steps"
                                              : "the abstraction needs more than 3 GiB";
        }
        return decisions_.inconsistency().empty() ? obstacle : "the abstraction does not fit";
    }

    void check_conformance() {
        const AbstractSystem system(
            decisions_,
            std::min<std::size_t>(std::popcount(decisions_.workload().callers()), largest_window));
        for (std::uint64_t seed = 0; seed < conformance_runs; ++seed) {
            decisions_.budget().tick();
            const RecordedRun run = record_run(input_, decisions_, seed);
            const auto lost =
                first_step_without_path(run, decisions_, system, is_large_ ? SIZE_MAX : 11 * seed);
            // Such code is refused later, unless it has an endless run.
            if (!decisions_.inconsistency().empty()) return;
            if (!lost) continue;
            check_rounds(decisions_);  // It may name the cause.
            throw InputError(
                fmt::format("prove cannot model this code, since the abstraction cannot follow "
                            "step {} of a random run",
                            *lost));
        }
    }

    const Case& input_;
    Decisions decisions_;
    CycleSearch cycles_;
    bool is_large_;
    bool rounds_checked_ = false;
};

std::vector<const Goal*> goals_of(const Target& target, const std::vector<std::string>& asked) {
    std::vector<const Goal*> goals;
    goals.reserve(asked.size());
    for (const std::string& property : asked) goals.push_back(&goal_named(property));
    for (const char* property :
         {"obstruction-freedom", "weak-conflict-freedom", "conflict-freedom"}) {
        if (asked.empty() && std::ranges::count(target.properties, property) != 0)
            goals.push_back(&goal_named(property));
    }
    return goals;
}

}  // namespace
}  // namespace detail::proofs

Verdict Proof::verdict() const {
    for (const Verdict worst : {Verdict::violation, Verdict::unknown}) {
        if (std::ranges::count(findings, worst, &Finding::verdict) != 0) return worst;
    }
    return Verdict::ok;
}

Proof prove(const Case& input, const ProveOptions& options) {
    using namespace detail::proofs;
    Decisions::steps_of(*input.target);  // This refusal comes before all others.
    if (input.steps != StepSize::paper) {
        throw InputError(
            "prove works at paper steps, and so under sequential consistency; remove the lines "
            "'steps' and 'memory'");
    }
    const std::vector<const Goal*> goals = goals_of(*input.target, options.properties);
    if (goals.empty())
        throw InputError("the target promises no progress, so a property must be named");
    const Workload workload(input);
    Budget budget(options.seconds, options.progress);
    Proof proof;
    try {
        Prover prover(input, workload, budget);
        proof.scope = prover.scope();
        for (const Goal* goal : goals) {
            proof.findings.push_back(prover.decide(*goal));
            // A later question may show that an earlier proof rested on too few settings.
            if (std::ranges::count(proof.findings, Verdict::ok, &Proof::Finding::verdict) != 0)
                prover.refuse_if_inconsistent();
        }
    } catch (const OutOfTime&) {
        while (proof.findings.size() < goals.size())
            proof.findings.push_back({std::string(goals[proof.findings.size()]->property),
                                      Verdict::unknown, "the proof was stopped before its end"});
    }
    proof.states = budget.states();
    proof.seconds = budget.used();
    return proof;
}

}  // namespace confree::check
