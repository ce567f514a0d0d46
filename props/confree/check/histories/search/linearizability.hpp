// Linearizability (Section 3.1) of a history, for any sequential object.
#pragma once

#include <concepts>
#include <utility>
#include <vector>

#include "causal_search.hpp"
#include "history.hpp"
#include "linearization.hpp"
#include "queue_search.hpp"
#include "typed_history.hpp"

namespace confree::check {

/// Looks for an order of the calls that respects real time and gives every recorded result. A call
/// without a result may take effect at any time after its invocation, or never.
///
/// The object's `conflicts` is never called, so a wrong conflict relation cannot hide a violation.
/// The following are optional, and only make the search faster:
///
///   Object ==          a dead end is not searched again; an object of plain bytes without
///                      padding gets this without ==
///   std::hash<Object>  earlier dead ends are looked up faster
///   Op ==              equal calls are tried in one order only
///   Object::key(op)    calls on different keys are independent, and are checked apart
///   effect_of          see effect.hpp
///
/// Throws std::invalid_argument if a call returns before it is invoked.
template <Specification Object>
requires std::equality_comparable<typename Object::Result> Linearization
linearize(const Object& initial, const History<Object>& history, const CheckBudget& budget = {}) {
    detail::TypedHistory<Object> erased(initial, history);
    if (auto order = detail::easy_order(erased)) return {Verdict::ok, std::move(*order)};
    return detail::search(erased, initial, history, budget);
}

namespace detail {

template <Specification Object>
Linearization linearize_causally(const Object& initial, const History<Object>& history,
                                 const Precedence& precedence, const CheckBudget& budget,
                                 Backtracking backtracking) {
    TypedHistory<Object> erased(initial, history);
    std::vector<std::size_t> owners;
    owners.reserve(history.size());
    for (const auto& call : history) owners.push_back(call.process);
    return causal_search(erased, owners, precedence, budget, backtracking);
}

}  // namespace detail

/// Like `linearize`, but the order must respect `precedence` instead of the times of the calls. A
/// run in the C++ memory model is judged this way, with its `Execution::precedence`.
template <Specification Object>
requires std::equality_comparable<typename Object::Result> Linearization
linearize_causally(const Object& initial, const History<Object>& history,
                   const Precedence& precedence, const CheckBudget& budget = {}) {
    return detail::linearize_causally(initial, history, precedence, budget,
                                      detail::Backtracking::needed);
}

}  // namespace confree::check
