// The LIFO stack has a check of its own, which needs no search if the pushed values are distinct.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "typed_history.hpp"

namespace confree::check::detail {

struct NumberedStack {
    struct Op {
        std::optional<std::size_t> pushed;
        bool operator==(const Op&) const = default;
    };
    using Result = std::optional<std::size_t>;

    static Op push(std::size_t value) { return {value}; }
    static Op pop() { return {std::nullopt}; }

    Result apply(const Op& op) {
        if (op.pushed) items.push_back(*op.pushed);
        if (op.pushed || items.empty()) return std::nullopt;
        const auto top = items.back();
        items.pop_back();
        return top;
    }

    bool operator==(const NumberedStack&) const = default;

    std::vector<std::size_t> items;
};

/// Checks a history that starts from an empty stack.
CheckResult search(ErasedHistory& erased, const NumberedStack& initial,
                   const History<NumberedStack>& calls, const CheckBudget& budget);

}  // namespace confree::check::detail
