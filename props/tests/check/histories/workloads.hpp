// Objects with a way to choose their operations, and small histories of them.
#pragma once

#include <rapidcheck.h>
#include <confree/check/history_file.hpp>
#include <confree/check/random_history.hpp>

#include <cstdlib>
#include <iostream>

namespace confree::tests {

/// RapidCheck would draw a seed, unless the user gives RC_PARAMS.
inline const int seeded = setenv("RC_PARAMS", "seed=1", 0);

using Counter = examples::Counter;
using Cell = examples::Cell<long>;
using Map = examples::Map<long, long>;
using Set = examples::Set<long>;
using Queue = examples::Queue<long>;

/// The operation that a random number stands for, with values below `values`.
inline Counter::Op operation(const Counter& /*object*/, std::uint64_t n, long /*values*/) {
    return static_cast<Counter::Op>(n % 4);
}
inline long value_from(std::uint64_t n, long values) { return static_cast<long>(n >> 16) % values; }
inline Cell::Op operation(const Cell& /*object*/, std::uint64_t n, long values) {
    return n % 2 == 0 ? Cell::read() : Cell::write(value_from(n, values));
}
inline Map::Op operation(const Map& /*object*/, std::uint64_t n, long values) {
    const auto key = static_cast<long>(n / 5 % 2);
    if (n % 5 == 0) return Map::erase(key);
    return n % 5 < 3 ? Map::get(key) : Map::put(key, value_from(n, values));
}
inline Set::Op operation(const Set& /*object*/, std::uint64_t n, long /*values*/) {
    return {static_cast<Set::Kind>(n % 3), static_cast<long>(n / 3 % 2)};
}
inline Queue::Op operation(const Queue& /*object*/, std::uint64_t n, long values) {
    return n % 2 == 0 ? Queue::pop() : Queue::push(value_from(n, values));
}

template <class Object>
check::History<Object> history_of(const Object& initial, const check::HistoryShape& shape,
                                  std::uint64_t seed, long values) {
    return check::random_history(initial, shape, seed,
                                 [&](std::uint64_t n) { return operation(initial, n, values); });
}

inline std::size_t pick(std::size_t low, std::size_t high) {
    return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

/// A linearizable history with ties in time, in which a few calls then get the result of another
/// call or another operation. Values repeat unless `many` is large. Only for use within a property.
template <class Object>
check::History<Object> small_history(const Object& initial, long many = 1) {
    const check::HistoryShape shape{pick(1, 10), pick(1, 5), pick(1, 3), pick(1, 6),
                                    3 * pick(0, 2)};
    const auto values = many * static_cast<long>(pick(2, 5));
    auto history = history_of(initial, shape, pick(0, 1'000'000), values);
    const auto tick = pick(1, 3);
    for (auto& call : history) {
        call.invoked /= tick;
        if (call.result) call.returned /= tick;
    }
    for (auto changes = pick(0, 3); changes > 0; --changes) {
        auto& call = history[pick(0, history.size() - 1)];
        auto& other = history[pick(0, history.size() - 1)];
        if (!call.result || !other.result) continue;
        std::swap(call.result, other.result);
        if (pick(0, 3) != 0) std::swap(call.op, other.op);
    }
    return history;
}

/// RapidCheck tries 100 cases per property, too few for the rare shapes that defeat a pruning rule.
template <class Property>
bool holds_often(const Property& property) {
    auto parameters = rc::detail::configuration().testParams;
    parameters.maxSuccess *= 40;
    const auto result = rc::detail::checkTestable(property, rc::detail::TestMetadata{}, parameters);
    if (result.template is<rc::detail::SuccessResult>()) return true;
    rc::detail::printResultMessage(result, std::cerr);
    return false;
}

}  // namespace confree::tests
