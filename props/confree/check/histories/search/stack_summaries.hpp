// The complete search for a stack, as reachability in a pushdown system.
//
// Which of two concurrent pushes came first shows only when they are popped, so a search over whole
// stacks is exponential in their depth. But what can happen above a value does not depend on what
// lies beneath it. So that part is searched once, and summarised as the list of ways to pop the
// value again. Every way to push the value shares the summary, as every caller of a procedure
// shares its summary in interprocedural analysis.
#pragma once

#include "stack_search.hpp"

namespace confree::check::detail {

/// Values must be numbered from 0, without gaps. The cost is exponential only in the number of
/// calls that are open at once.
CheckResult search_with_summaries(const History<NumberedStack>& history, const CheckBudget& budget);

}  // namespace confree::check::detail
