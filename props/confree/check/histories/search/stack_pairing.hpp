// Judges a stack's history without a search, by pairing each push with the pop of its value.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "necessary.hpp"
#include "stack_nesting.hpp"
#include "stack_search.hpp"

namespace confree::check::detail {

/// Pairs the pushes and pops of a history, or of a prefix of it, and checks that the pairs nest
/// (see stack_nesting.hpp). Calls on values that are pushed more than once are left out. A
/// violation among the other calls is still a violation of the whole history.
class StackPairs {
public:
    /// Values are numbered from 0, without gaps.
    StackPairs(const History<NumberedStack>& history, std::span<const CallEvent> events);

    [[nodiscard]] bool has_distinct_values() const { return distinct_; }

    /// Checks the first `end` events. Calls that have not returned by then need not take effect.
    /// The result names no `stuck` call, and its verdict can be `unknown` only if some pop never
    /// returns.
    [[nodiscard]] Linearization judge(std::uint32_t end) const;

private:
    /// `unanswered` gets the pops that never return, in order of invocation. False if some pop is
    /// left without a push.
    bool pair_by_value(Pairing& pairing, std::vector<CallInterval>& unanswered) const;

    const History<NumberedStack>& history_;
    // One per call, in order of invocation. Time t lies between the events t and t + 1.
    std::vector<CallInterval> intervals_;
    std::vector<std::uint32_t> pushes_of_value_;
    bool distinct_ = true;
};

}  // namespace confree::check::detail
