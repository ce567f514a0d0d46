// What a search and a fuzzer make of each run.
#pragma once

#include <confree/check/base/random.hpp>
#include <confree/check/simulator/runner.hpp>

#include <cstdint>
#include <functional>
#include <optional>
#include <utility>

#include "evidence.hpp"

namespace confree::check::detail {

struct FailedRun {
    /// Gives the case the schedule of the run, and the run the violation if it lacks it.
    FailedRun(Case failing, Execution seen, Violation found);

    Case input;
    Execution execution;
    Violation violation;
};

/// Decides whether a run is a failure to report, and keeps the evidence of those that are not.
///
/// A run can fail in three ways: it has a violation that is wanted; a second run of its schedule
/// goes differently; or a longer case that is made from it starves a call. The last two cost
/// further runs, so the caller says when to try them.
///
/// For example, a fuzz target for `adoption` meets a run that violates only `convergence`.
/// `failure_in` passes over that, and `count` adds the run to the evidence.
class RunJudge {
public:
    using Filter = std::function<bool(const Case&, const Violation&)>;
    /// Is shown the run of a longer case, to judge and count it as any other.
    using OnRun = std::function<void(Runner&, const Execution&)>;

    /// Of the runs that pass, one in so many should be made twice. That costs little, and code that
    /// is not deterministic mostly differs in many runs.
    static constexpr std::uint64_t recheck_every = 256;

    explicit RunJudge(Filter wanted) : wanted_(std::move(wanted)) {}

    /// The violation to report, or null. A hang comes first, since no search can go on after it.
    [[nodiscard]] const Violation* failure_in(const Case& input, const Execution& execution) const;

    /// Comes before the runs of that case.
    void begin_case(const Case& input) { evidence_.add(input); }
    /// Counts a run that is no failure. False if it has no verdict.
    bool count(const Execution& execution) { return evidence_.add(execution); }
    [[nodiscard]] const Evidence& evidence() const { return evidence_; }

    /// Repeats the runner's last run. Gives a `determinism` failure if the two differ, and
    /// otherwise the failure of the first, if it has one.
    [[nodiscard]] std::optional<FailedRun> run_again(Runner& runner, const Execution& last) const;

    /// Tries to starve the longest call of that run, in a longer case.
    void try_to_starve(const Case& input, const Execution& execution, Random& random,
                       const OnRun& on_run);

private:
    Filter wanted_;
    Evidence evidence_;
};

}  // namespace confree::check::detail
