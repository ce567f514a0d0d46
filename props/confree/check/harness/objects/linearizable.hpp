// Linearizability as a property: the checker's verdict, put into one sentence.
#pragma once

#include <confree/check/cases/execution.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/histories/search/linearizability.hpp>

#include <string>

namespace confree::check::detail {

inline constexpr const char* undecided_history =
    "The linearizability check used up its budget before its verdict.";

/// `show` names a call with its result. False if the check ran out of budget.
template <class Object, class Show>
bool report_verdict(const Linearization& found, const History<Object>& history, const Show& show,
                    Violations& violations) {
    if (found.verdict != Verdict::violation) return found.verdict == Verdict::ok;

    constexpr std::size_t shown = 8;
    const std::size_t length = found.order.size();
    std::string order = length > shown ? "…" : "";
    for (std::size_t i = length - std::min(length, shown); i < length; ++i) {
        order += (order.empty() ? "" : ", ") + show(history[found.order[i]]);
    }
    const auto& stuck = history[found.stuck.value()];
    Violation violation{builtin::linearizability,
                        "No order of the calls gives these results: " + show(stuck)};
    violation.witness += length == 0 ? " cannot come first." : " cannot follow " + order + ".";
    violation.steps = {stuck.returned};
    report(violations, std::move(violation));
    return true;
}

template <class Object, class Show>
bool check_linearizable(const Object& initial, const History<Object>& history, const Show& show,
                        Violations& violations) {
    const CheckBudget budget{.steps = 10'000'000 + 1000 * history.size()};
    return report_verdict(linearize(initial, history, budget), history, show, violations);
}

}  // namespace confree::check::detail
