// `search` chooses the full search for an object: by default `search_by_key`. The FIFO queue has a
// search of its own, which leaves concurrent pushes unordered until they are popped.
#pragma once

#include <confree/examples/queue.hpp>

#include <cstddef>

#include "typed_history.hpp"

namespace confree::check::detail {

using NumberedQueue = examples::Queue<std::size_t>;

/// The queue starts empty. Its values must be numbered from 0, without gaps.
CheckResult search_queue(const History<NumberedQueue>& history, const CheckBudget& budget);

template <class Object>
CheckResult search(ErasedHistory& erased, const Object& /*initial*/,
                   const History<Object>& /*history*/, const CheckBudget& budget) {
    return search_by_key(erased, budget);
}

template <class T>
CheckResult search(ErasedHistory& erased, const examples::Queue<T>& initial,
                   const History<examples::Queue<T>>& history, const CheckBudget& budget) {
    if (!initial.items.empty()) return search_by_key(erased, budget);
    auto number = numbering<T>();
    const auto numbered = [&](const std::optional<T>& value) {
        return value ? NumberedQueue::Result(number(*value)) : std::nullopt;
    };
    History<NumberedQueue> calls;
    calls.reserve(history.size());
    for (const auto& call : history) {
        calls.push_back(
            {call.process, {numbered(call.op.pushed)}, {}, call.invoked, call.returned});
        if (call.result) calls.back().result.emplace(numbered(*call.result));
    }
    return search_queue(calls, budget);
}

}  // namespace confree::check::detail
