// Linearizability (Section 3.1) of a history, for any sequential object.
#pragma once

#include <concepts>
#include <utility>

#include "history.hpp"
#include "linearization.hpp"
#include "queue_search.hpp"
#include "typed_history.hpp"

namespace confree::check {

/// Looks for an order of the calls that respects real time and gives every recorded result.
/// A call without a result may take effect at any time after its invocation, or never.
///
/// `conflicts` is never consulted, so a wrong relation cannot hide a violation. These are optional,
/// and only make the search faster:
///
///   Object ==          configurations that failed once are not searched again; plain bytes
///                      without padding need none
///   std::hash<Object>  finds them sooner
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

}  // namespace confree::check
