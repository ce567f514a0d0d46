// A set. `add` and `remove` say whether they changed it, so each conflicts with itself.
#pragma once

#include <concepts>
#include <set>

namespace confree::examples {

template <std::totally_ordered T>
struct Set {
    enum class Kind { contains, add, remove };
    struct Op {
        Kind kind;
        T element;
        bool operator==(const Op&) const = default;
    };
    using Result = bool;

    static Op contains(const T& element) { return {Kind::contains, element}; }
    static Op add(const T& element) { return {Kind::add, element}; }
    static Op remove(const T& element) { return {Kind::remove, element}; }

    static const T& key(const Op& op) { return op.element; }
    static bool conflicts(const Op& a, const Op& b) {
        return a.element == b.element && (a.kind != Kind::contains || b.kind != Kind::contains);
    }
    static bool reads_only(const Op& op) { return op.kind == Kind::contains; }

    Result apply(const Op& op) {
        if (op.kind == Kind::add) return elements.insert(op.element).second;
        if (op.kind == Kind::remove) return elements.erase(op.element) != 0;
        return elements.contains(op.element);
    }

    bool operator==(const Set&) const = default;

    std::set<T> elements;
};

}  // namespace confree::examples
