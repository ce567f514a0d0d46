// The complete search for a stack, as reachability in a pushdown system.
//
// Which of two concurrent pushes came first shows only when they are popped, so a search over whole
// stacks is exponential in their depth. But what can happen above a value does not depend on what
// lies beneath it. So it is searched once, and summed up as the ways to pop that value again. Every
// way to push the value shares that summary, as every caller of a procedure would.
#pragma once

#include "stack_search.hpp"

namespace confree::check::detail {

/// Values are numbered from 0, without gaps. The cost is exponential only in the open calls.
CheckResult search_with_summaries(const History<NumberedStack>& history, const CheckBudget& budget);

}  // namespace confree::check::detail
