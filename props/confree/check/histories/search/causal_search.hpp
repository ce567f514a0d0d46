// Linearizability under a partial order of the calls.
#pragma once

#include <cstddef>
#include <span>

#include "erased_history.hpp"
#include "precedence.hpp"

namespace confree::check::detail {

enum class Backtracking {
    needed,
    needless,  ///< A call that may come next, and gives its result, never spoils an order.
};

/// `owners` has each call's process. Keys are not checked apart: without a clock that is unsound.
Linearization causal_search(ErasedHistory& erased, std::span<const std::size_t> owners,
                            const Precedence& precedence, const CheckBudget& budget,
                            Backtracking backtracking);

}  // namespace confree::check::detail
