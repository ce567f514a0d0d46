// The model `queue`, with the example object's names or with Jepsen's.
#include <algorithm>

#include "translation.hpp"

namespace confree::check::detail {

Finding check_queue(Calls calls, const Setting& setting) {
    require_one_object(calls);
    const bool pushes_keywords = std::any_of(calls.begin(), calls.end(), [](const auto& call) {
        return (call.function == ":push" || call.function == ":enqueue") &&
               call.argument.starts_with(':');
    });
    Values values;
    const Translation<NumberedQueue> translation(
        calls,
        [&](const RecordedCall& call) {
            if (function_of(call, {":push", ":pop", ":enqueue", ":dequeue"}) % 2 != 0)
                return NumberedQueue::pop();
            if (argument_of(call) == "nil")
                throw InputError("nil cannot be pushed, since it stands for an empty queue",
                                 call.line);
            return NumberedQueue::push(values.number(call.argument, call.line));
        },
        [&](const RecordedCall& call, const NumberedQueue::Op& op) -> NumberedQueue::Result {
            if (op.pushed && !call.stray) {
                require_echo(call);
                return std::nullopt;
            }
            if (result_of(call) == "nil") return std::nullopt;
            if (call.result.starts_with(':') && !pushes_keywords) {
                throw InputError(
                    "expected a value, or nil for an empty queue, found " + excerpt(call.result),
                    call.end_line);
            }
            return values.number(call.result, call.end_line);
        });
    // Its necessary conditions are part of its search.
    return translation.check({}, setting.budget, no_conditions);
}

}  // namespace confree::check::detail
