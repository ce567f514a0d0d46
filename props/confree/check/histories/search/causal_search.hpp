// Linearizability under a partial order of the calls.
#pragma once

#include <cstddef>
#include <span>

#include "erased_history.hpp"
#include "precedence.hpp"

namespace confree::check::detail {

enum class Backtracking {
    needed,
    /// The caller knows that a call which may come next, and gives its recorded result there, is
    /// never a wrong choice. The search then tries no other call in its stead.
    needless,
};

/// `owners` has each call's process. All keys are searched together: linearizability is local only
/// under the real-time order, so checking each key alone could miss a violation.
Linearization causal_search(ErasedHistory& erased, std::span<const std::size_t> owners,
                            const Precedence& precedence, const CheckBudget& budget,
                            Backtracking backtracking);

}  // namespace confree::check::detail
