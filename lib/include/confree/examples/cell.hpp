// A read-write register as a sequential object.
#pragma once

#include <concepts>
#include <optional>

namespace confree::examples {

template <std::regular T>
struct Cell {
    struct Op {
        std::optional<T> written;
        bool operator==(const Op&) const = default;
    };
    using Result = std::optional<T>;

    static Op read() { return {std::nullopt}; }
    static Op write(const T& written) { return {written}; }

    // Two reads commute, and so do two writes of one value.
    static bool conflicts(const Op& a, const Op& b) { return a != b; }
    static bool reads_only(const Op& op) { return !op.written; }

    Result apply(const Op& op) {
        if (!op.written) return value;
        value = *op.written;
        return std::nullopt;
    }

    bool operator==(const Cell&) const = default;

    T value{};
};

}  // namespace confree::examples
