// The models of the example objects, with `long` keys and values. history_writer.cpp is the
// inverse.
#include <confree/check/base/text_file.hpp>
#include <confree/check/histories/formats/edn.hpp>

#include "history_writer.hpp"
#include "translation.hpp"

namespace confree::check::detail {
namespace {

using Counter = examples::Counter;
using Cell = examples::Cell<long>;
using Map = examples::Map<long, long>;
using Set = examples::Set<long>;
using Queue = examples::Queue<long>;

long integer(std::string_view form, std::size_t line) {
    if (const auto value = integer_of(form)) return *value;
    throw InputError("expected a 64-bit decimal integer, found " + excerpt(form), line);
}

long argument(const RecordedCall& call) { return integer(argument_of(call), call.line); }
long key(const RecordedCall& call) { return integer(key_of(call), call.line); }

std::optional<long> result(const RecordedCall& call, bool has_result) {
    if (!has_result && !call.stray) {
        require_echo(call);
        return std::nullopt;
    }
    if (result_of(call) == "nil") return std::nullopt;
    return integer(call.result, call.end_line);
}

// Reading `:inc 5` as one increment would be a guess.
void require_no_argument(const RecordedCall& call) {
    if (call.argument.empty() || call.argument == "nil") return;
    throw InputError(excerpt(call.function) + " takes no value, found " + excerpt(call.argument),
                     call.line);
}

template <class Object, class OpOf, class ResultOf>
Linearization check_object(Calls calls, const CheckBudget& budget, OpOf op_of, ResultOf read) {
    if constexpr (!Keyed<Object>) require_one_object(calls);
    Translation<Object> translation(calls);
    for (const auto& call : calls) {
        const typename Object::Op op = op_of(call);
        if (call.end == EventType::fail) continue;
        std::optional<typename Object::Result> returned;
        if (call.end == EventType::ok) returned.emplace(read(call, op));
        translation.add(call, op, returned);
    }
    return translation.check({}, budget);
}

}  // namespace

Linearization check_counter(Calls calls, const CheckBudget& budget) {
    using enum Counter::Op;
    return check_object<Counter>(
        calls, budget,
        [](const auto& call) {
            const auto op =
                static_cast<Counter::Op>(function_of(call, {":inc", ":dec", ":read", ":next"}));
            if (op == inc || op == dec) require_no_argument(call);
            return op;
        },
        [](const auto& call, auto op) { return result(call, op == read || op == next); });
}

Linearization check_cell(Calls calls, const CheckBudget& budget) {
    return check_object<Cell>(
        calls, budget,
        [](const auto& call) {
            return function_of(call, {":read", ":write"}) == 0 ? Cell::read()
                                                               : Cell::write(argument(call));
        },
        [](const auto& call, const auto& op) { return result(call, !op.written); });
}

Linearization check_map(Calls calls, const CheckBudget& budget) {
    return check_object<Map>(
        calls, budget,
        [](const auto& call) {
            const auto kind = static_cast<Map::Kind>(function_of(call, {":get", ":put", ":erase"}));
            return Map::Op{kind, key(call), kind == Map::Kind::put ? argument(call) : 0};
        },
        [](const auto& call, const auto& op) { return result(call, op.kind == Map::Kind::get); });
}

Linearization check_set(Calls calls, const CheckBudget& budget) {
    return check_object<Set>(
        calls, budget,
        [](const auto& call) {
            const auto kind = function_of(call, {":contains", ":add", ":remove"});
            return Set::Op{static_cast<Set::Kind>(kind), key(call)};
        },
        [](const auto& call, const auto& /*op*/) {
            if (result_of(call) == "true" || call.result == "false") return call.result == "true";
            throw InputError("expected true or false, found " + excerpt(call.result),
                             call.end_line);
        });
}

Linearization check_queue(Calls calls, const CheckBudget& budget) {
    return check_object<Queue>(
        calls, budget,
        [](const auto& call) {
            return function_of(call, {":pop", ":push"}) == 0 ? Queue::pop()
                                                             : Queue::push(argument(call));
        },
        [](const auto& call, const auto& op) { return result(call, !op.pushed); });
}

}  // namespace confree::check::detail
