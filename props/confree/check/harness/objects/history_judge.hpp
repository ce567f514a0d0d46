// Checks the calls of a simulated run against the object's sequential model.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>
#include <confree/check/cases/model.hpp>
#include <confree/process.hpp>

#include <span>
#include <string>
#include <vector>

namespace confree::check::detail {

/// A model's state machine, for which a thrown exception is one more kind of result.
struct TotalMachine {
    using Op = Machine::Op;
    using Result = Machine::Result;

    Result apply(const Op& op);
    bool operator==(const TotalMachine&) const = default;

    Machine machine;
};

/// Reports `linearizability` if no order of a run's calls gives their results, and `exception` if a
/// call threw something that the model does not throw.
///
/// It drops the failed try-operations that are allowed to fail, and then goes from the cheapest
/// check to the dearest, until one finds an order:
/// - the order that the object itself suggests, if it has one;
/// - a search under the real-time order of the calls;
/// - for a run with `Execution::precedence`, a search under that weaker order, happens-before.
///
/// A suggested order is verified and never trusted, so a wrong one costs only time. If the search
/// runs out of budget, the run is marked as undecided, and not as a violation.
///
/// Example: in the C++ memory model p1's `push` returns, and then p2's `pop` finds nothing. No
/// order fits real time. But if the push does not happen before the pop, the last search puts the
/// pop first, and the run passes.
class HistoryJudge {
public:
    /// The name of a try-operation, and the result by which it says that it has failed.
    using Failure = std::pair<std::string, std::string>;

    /// `may_fail` is `Promise::may_fail`. All three arguments must outlive the judge.
    HistoryJudge(const Case& input, const Model& model, std::span<const Failure> may_fail = {});

    /// The calls of `execution` must already have their results. `order` is what
    /// `Implementation::order` returned, and may be empty.
    void judge(Execution& execution, std::span<const ProcessId> order);

private:
    void drop_failed_tries(const Execution& execution);
    [[nodiscard]] bool explains(std::span<const ProcessId> order) const;
    [[nodiscard]] Linearization search() const;
    [[nodiscard]] Linearization search_in_real_time_order(const CheckBudget& budget) const;
    [[nodiscard]] bool model_can_give(const Call<TotalMachine>& call) const;
    bool report_unexpected_throws(Violations& violations);

    const Case& case_;
    const Model& model_;
    std::span<const Failure> may_fail_;
    Precedence kept_precedence_;
    const TotalMachine initial_;
    History<TotalMachine> history_;
    const Precedence* precedence_ = nullptr;  // Null if real time orders the calls.
};

}  // namespace confree::check::detail
