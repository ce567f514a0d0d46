// The models `queue` and `stack`. The queue takes the example object's names, and Jepsen's.
#include <confree/check/histories/search/stack_search.hpp>

#include <algorithm>

#include "translation.hpp"

namespace confree::check::detail {
namespace {

/// In `functions`, each name of a push is followed by that of a pop.
template <class Container>
CheckResult check_pushes_and_pops(Calls calls, const ModelSettings& settings,
                                  const std::string& noun,
                                  std::initializer_list<std::string_view> functions) {
    require_one_object(calls);
    const bool pushes_keywords = std::any_of(calls.begin(), calls.end(), [](const auto& call) {
        return (call.function == ":push" || call.function == ":enqueue") &&
               call.argument.starts_with(':');
    });
    ValueNumbers values;
    const Translation<Container> translation(
        calls,
        [&](const RecordedCall& call) {
            if (function_of(call, functions) % 2 != 0) return Container::pop();
            if (argument_of(call) == "nil")
                throw InputError("nil cannot be pushed, since it stands for an empty " + noun,
                                 call.line);
            return Container::push(values.number(call.argument, call.line));
        },
        [&](const RecordedCall& call, const typename Container::Op& op) ->
        typename Container::Result {
            if (op.pushed && !call.stray) {
                require_matching_value(call);
                return std::nullopt;
            }
            if (result_of(call) == "nil") return std::nullopt;
            if (call.result.starts_with(':') && !pushes_keywords) {
                throw InputError("expected a value, or nil for an empty " + noun + ", found " +
                                     excerpt(call.result),
                                 call.end_line);
            }
            return values.number(call.result, call.end_line);
        });
    // The searches for queues and stacks check their necessary conditions themselves.
    return translation.check({}, settings.budget, no_conditions);
}

}  // namespace

CheckResult check_queue(Calls calls, const ModelSettings& settings) {
    return check_pushes_and_pops<NumberedQueue>(calls, settings, "queue",
                                                {":push", ":pop", ":enqueue", ":dequeue"});
}

CheckResult check_stack(Calls calls, const ModelSettings& settings) {
    return check_pushes_and_pops<NumberedStack>(calls, settings, "stack", {":push", ":pop"});
}

}  // namespace confree::check::detail
