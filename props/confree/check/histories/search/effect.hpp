// What a call can do to the state, as far as the linearizability search can use it.
#pragma once

#include <confree/examples/cell.hpp>
#include <confree/examples/counter.hpp>
#include <confree/examples/map.hpp>
#include <confree/examples/set.hpp>

#include <cstdint>
#include <optional>

namespace confree::check {

/// An object may declare `static Effect effect(const Op&, const std::optional<Result>&)`. The
/// result is empty for a pending call. If the object also has `key(op)`, "the state" below means
/// the part of the state that belongs to the call's key.
enum class Effect : std::uint8_t {
    any,
    reads,       ///< Wherever the call gives this result, it leaves the state as it was.
    overwrites,  ///< Neither the result nor the next state depends on the state.
    /// Delaying the call never spoils an order, unless some other call gives its result only after
    /// it. A push that only matters to the pop of its value is an example.
    supplies,
};

template <class Object, class Op, class Result>
Effect effect_of(const Object& /*object*/, const Op& op, const Result& result) {
    if constexpr (requires { Object::effect(op, result); }) {
        return Object::effect(op, result);
    } else {
        return Effect::any;
    }
}

inline Effect effect_of(const examples::Counter& /*object*/, examples::Counter::Op op,
                        const std::optional<examples::Counter::Result>& /*result*/) {
    return op == examples::Counter::Op::read ? Effect::reads : Effect::any;
}

template <class T, class Op, class Result>
Effect effect_of(const examples::Cell<T>& /*object*/, const Op& op, const Result& /*result*/) {
    return op.written ? Effect::overwrites : Effect::reads;
}

template <class Key, class Value, class Op, class Result>
Effect effect_of(const examples::Map<Key, Value>& /*object*/, const Op& op,
                 const Result& /*result*/) {
    return op.kind == examples::Map<Key, Value>::Kind::get ? Effect::reads : Effect::overwrites;
}

template <class T, class Op, class Result>
Effect effect_of(const examples::Set<T>& /*object*/, const Op& op, const Result& result) {
    const bool unchanged = op.kind == examples::Set<T>::Kind::contains || (result && !*result);
    return unchanged ? Effect::reads : Effect::any;
}

}  // namespace confree::check
