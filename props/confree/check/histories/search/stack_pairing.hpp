// Judges a stack's history without a search, by pairing each push with the pop of its value.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "necessary.hpp"
#include "stack_nesting.hpp"
#include "stack_search.hpp"

namespace confree::check::detail {

/// Calls on values that are pushed more than once are left out. A violation among the others is
/// still one of the whole history.
class StackPairs {
public:
    /// Values are numbered from 0, without gaps.
    StackPairs(const History<NumberedStack>& history, std::span<const CallEvent> events);

    [[nodiscard]] bool has_distinct_values() const { return distinct_; }

    /// For the first `end` moments: calls that have not returned by then need not take effect. It
    /// names no `stuck` call. The verdict can be `unknown` only if some pop never returns.
    [[nodiscard]] Linearization judge(std::uint32_t end) const;

private:
    /// `unanswered` gets the pops that never return, in order of invocation. False if some pop is
    /// left without a push.
    bool pair_by_value(Pairing& pairing, std::vector<CallInterval>& unanswered) const;

    const History<NumberedStack>& history_;
    std::vector<CallInterval>
        intervals_;  // By invocation. Time t lies between the moments t and t + 1.
    std::vector<std::uint32_t> pushes_of_value_;
    bool distinct_ = true;
};

}  // namespace confree::check::detail
