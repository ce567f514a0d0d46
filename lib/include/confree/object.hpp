// Sequential objects and conflict relations (Section 3.1).
#pragma once

#include <concepts>
#include <cstddef>

namespace confree {

/// Says which operations do not commute. It must be symmetric.
template <class Relation, class Op>
concept ConflictRelation = std::copyable<Relation> && std::predicate<const Relation&, Op, Op>;

template <class T>
concept HasOpAndResult = requires {
    typename T::Op;
    typename T::Result;
};

template <class T>
concept HasApply = requires(T object, const typename T::Op& op) {
    { object.apply(op) } -> std::convertible_to<typename T::Result>;
};

template <class T>
concept HasStaticConflicts = requires(const typename T::Op& op) {
    { T::conflicts(op, op) } -> std::convertible_to<bool>;
};

/// A deterministic state machine: the value is the state, and `apply` the transition function.
template <class T>
concept Specification = HasOpAndResult<T> && HasApply<T> && std::copyable<T> &&
    std::copy_constructible<typename T::Op> && std::copy_constructible<typename T::Result>;

/// A state machine that also says which of its operations conflict.
template <class T>
concept SequentialObject = Specification<T> && HasStaticConflicts<T>;

/// An object may say which of its operations change nothing, in any state.
template <class T>
concept DeclaresReads = requires(const typename T::Op& op) {
    { T::reads_only(op) } -> std::convertible_to<bool>;
};

/// An object may state the bytes that a copy of it takes, on the heap too. `Universal` then bounds
/// its logs by that number, and not by an estimate. It asks at each checkpoint.
template <class T>
concept StatesSize = requires(const T& object) {
    { object.size_in_bytes() } -> std::convertible_to<std::size_t>;
};

/// An object may also state the bytes that a copy of an operation keeps alive on the heap.
template <class T>
concept StatesOperationSize = requires(const typename T::Op& op) {
    { T::size_in_bytes(op) } -> std::convertible_to<std::size_t>;
};

/// The relation that an object declares.
template <SequentialObject Object>
struct ConflictsOf {
    bool operator()(const typename Object::Op& a, const typename Object::Op& b) const {
        return Object::conflicts(a, b);
    }
};

/// The relation under which traces are plain sequences.
struct AllConflict {
    template <class Op>
    bool operator()(const Op& /*a*/, const Op& /*b*/) const {
        return true;
    }
};

}  // namespace confree
