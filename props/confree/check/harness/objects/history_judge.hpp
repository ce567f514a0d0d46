// Judges the calls of a run against a model: `linearizability`, and throws that it does not make.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>
#include <confree/check/cases/model.hpp>
#include <confree/process.hpp>

#include <span>
#include <string>
#include <vector>

namespace confree::check::detail {

/// A model for which throwing is one more kind of result.
struct TotalMachine {
    using Op = Machine::Op;
    using Result = Machine::Result;

    Result apply(const Op& op);
    bool operator==(const TotalMachine&) const = default;

    Machine machine;
};

class HistoryJudge {
public:
    using Failure = std::pair<std::string, std::string>;

    /// `may_fail` is that of a Promise, and must stay.
    HistoryJudge(const Case& input, const Model& model, std::span<const Failure> may_fail = {});

    /// The calls have their results. `order` is that of `Implementation::order`.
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
    const Precedence* precedence_ = nullptr;  // If not, the clock orders the calls.
};

}  // namespace confree::check::detail
