// A FIFO queue. Only pushes of one value commute.
#pragma once

#include <concepts>
#include <list>
#include <optional>
#include <utility>

namespace confree::examples {

template <std::regular T>
struct Queue {
    struct Op {
        std::optional<T> pushed;
        bool operator==(const Op&) const = default;
    };
    using Result = std::optional<T>;

    static Op push(const T& value) { return {value}; }
    static Op pop() { return {std::nullopt}; }

    static bool conflicts(const Op& a, const Op& b) { return !a.pushed || a != b; }

    Result apply(const Op& op) {
        if (op.pushed) items.push_back(*op.pushed);
        if (op.pushed || items.empty()) return std::nullopt;
        Result front = std::move(items.front());
        items.pop_front();
        return front;
    }

    bool operator==(const Queue&) const = default;

    std::list<T> items;
};

}  // namespace confree::examples
