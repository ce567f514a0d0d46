// Writes histories of the example objects as EDN, for the built-in models of the same names to
// read.
#include "history_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <stdexcept>
#include <tuple>
#include <unordered_map>

namespace confree::check {
namespace {

struct EdnOp {
    std::string_view function;
    bool has_result;
    std::optional<long> key;
    std::optional<long> argument;
};

EdnOp edn_op_of(examples::Counter::Op op) {
    constexpr std::array names{"inc", "dec", "read", "next"};
    return {names.at(static_cast<std::size_t>(op)),
            op == examples::Counter::Op::read || op == examples::Counter::Op::next};
}

EdnOp edn_op_of(const examples::Cell<long>::Op& op) {
    return {op.written ? "write" : "read", !op.written, {}, op.written};
}

EdnOp edn_op_of(const examples::Map<long, long>::Op& op) {
    using Kind = examples::Map<long, long>::Kind;
    if (op.kind == Kind::put) return {"put", false, op.key, op.value};
    return {op.kind == Kind::get ? "get" : "erase", op.kind == Kind::get, op.key};
}

EdnOp edn_op_of(const examples::Set<long>::Op& op) {
    constexpr std::array names{"contains", "add", "remove"};
    return {names.at(static_cast<std::size_t>(op.kind)), true, op.element};
}

EdnOp edn_op_of(const examples::Queue<long>::Op& op) {
    return {op.pushed ? "push" : "pop", !op.pushed, {}, op.pushed};
}

std::string form(bool value) { return value ? "true" : "false"; }
std::string form(std::optional<long> value) { return value ? std::to_string(*value) : "nil"; }

template <class Object>
std::string event(const Call<Object>& call, std::size_t process, bool returns) {
    const auto op = edn_op_of(call.op);
    auto text = fmt::format("{{:process {}, :type :{}, :f :{}", process, returns ? "ok" : "invoke",
                            op.function);
    if (op.key) text += ", :key " + form(op.key);
    const auto result = returns && call.result ? form(*call.result) : "nil";
    if (returns && op.has_result) return text + ", :value " + result + "}\n";
    if (result != "nil") return text + ", :confree/stray " + result + "}\n";
    return text + ", :value " + form(op.argument) + "}\n";
}

template <class Object>
std::string write(const History<Object>& history, std::string_view model) {
    // At equal times invocations go first, since such calls overlap.
    std::vector<std::tuple<std::uint64_t, bool, std::size_t>> events;
    std::size_t unused_process = 0;
    for (std::size_t index = 0; index < history.size(); ++index) {
        const auto& call = history[index];
        if (call.result && call.returned < call.invoked) {
            throw std::invalid_argument("a call returns before it is invoked");
        }
        events.emplace_back(call.invoked, false, index);
        if (call.result) events.emplace_back(call.returned, true, index);
        unused_process = std::max(unused_process, call.process + 1);
    }
    std::sort(events.begin(), events.end());

    // The format allows a process one open call, so an overlapping one borrows another number.
    std::unordered_map<std::size_t, bool> busy;
    std::vector<std::size_t> numbers(history.size());
    auto text = fmt::format("; confree check --model {} FILE\n[\n", model);
    for (const auto& [time, returns, index] : events) {
        const auto& call = history[index];
        if (!returns) numbers[index] = busy[call.process] ? unused_process++ : call.process;
        if (numbers[index] == call.process) busy[call.process] = !returns;
        text += event(call, numbers[index], returns);
    }
    return text + "]\n";
}

}  // namespace

template <SavableObject Object>
std::string to_edn(const History<Object>& history) {
    return write(history, model_name<Object>);
}

template std::string to_edn(const History<examples::Counter>&);
template std::string to_edn(const History<examples::Cell<long>>&);
template std::string to_edn(const History<examples::Map<long, long>>&);
template std::string to_edn(const History<examples::Set<long>>&);
template std::string to_edn(const History<examples::Queue<long>>&);

}  // namespace confree::check
