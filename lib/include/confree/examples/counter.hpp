// The paper's counter (Section 3.2), with fetch-and-increment added.
#pragma once

#include <optional>

namespace confree::examples {

struct Counter {
    enum class Op { inc, dec, read, next };
    using Result = std::optional<long>;

    static bool conflicts(Op a, Op b) {
        if (a == Op::next || b == Op::next) return true;
        return (a == Op::read) != (b == Op::read);
    }

    static bool reads_only(Op op) { return op == Op::read; }

    Result apply(Op op) {
        if (op == Op::read) return value;
        if (op == Op::next) return value++;
        value += op == Op::inc ? 1 : -1;
        return std::nullopt;
    }

    bool operator==(const Counter&) const = default;

    long value = 0;
};

}  // namespace confree::examples
