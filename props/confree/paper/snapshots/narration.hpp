// The values in registers and snapshots, as reports show them.
#pragma once

#include <confree/check/base/describe.hpp>
#include <confree/detail/rounds.hpp>
#include <confree/paper/traces/letter_trace.hpp>

#include <algorithm>
#include <optional>
#include <string>
#include <tuple>

namespace confree::check::detail {

/// `next#2.1` is the first call of p2.
template <class Object>
std::string command_name(const confree::detail::Command<Object>& command) {
    std::string name;
    if constexpr (requires { command.op.name(); }) name = command.op.name();
    return name + "#" + std::to_string(command.process + 1) + "." +
           std::to_string(command.sequence);
}

/// The whole word, from the blocks and the tail.
template <class Object>
auto commands_of(const confree::detail::CommandTrace<Object>& trace) {
    typename confree::detail::CommandTrace<Object>::Word word(trace.tail().rbegin(),
                                                              trace.tail().rend());
    for (const auto* block = trace.last_block(); block != nullptr; block = block->parent) {
        word.insert(word.end(), block->commands.rbegin(), block->commands.rend());
    }
    std::reverse(word.begin(), word.end());
    return word;
}

/// The length of the trace's older part, then its last commands.
template <class Object>
std::string narrate_commands(const confree::detail::CommandTrace<Object>& trace) {
    auto word = trace.tail();
    const auto* block = trace.last_block();
    for (; block != nullptr && word.size() < 2; block = block->parent) {
        word.insert(word.begin(), block->commands.begin(), block->commands.end());
    }
    std::string text = block ? "…" + std::to_string(block->end) : "";
    for (const auto* command : word) text += (text.empty() ? "" : " ") + command_name(*command);
    return "[" + text + "]";
}

template <class T>
std::string narrate(const T& value) {
    namespace lib = confree::detail;
    if constexpr (std::is_pointer_v<T> || is_instance<T, std::optional>) {
        return value ? narrate(*value) : "⊥";
    } else if constexpr (std::same_as<T, LetterTrace>) {
        return value.empty() ? "[]" : value.relation().alphabet->show(value.word());
    } else if constexpr (is_instance<T, Trace>) {
        return narrate(value.word());
    } else if constexpr (is_instance<T, lib::Command>) {
        return command_name(value);
    } else if constexpr (is_instance<T, lib::CommandTrace>) {
        return narrate_commands(value);
    } else if constexpr (is_instance<T, lib::Candidate>) {
        return narrate(value.trace) + (value.compatible ? "↑" : "↓");
    } else if constexpr (is_instance<T, lib::Position>) {
        return "round " + std::to_string(value.round) + " " + narrate(value.trace);
    } else if constexpr (is_instance<T, std::vector>) {
        std::string text;
        for (const auto& entry : value) text += (text.empty() ? "" : ", ") + narrate(entry);
        return "(" + text + ")";
    } else if constexpr (TupleLike<T>) {
        std::string text;
        const auto add = [&](const auto& part) {
            text += (text.empty() ? "" : " ") + narrate(part);
        };
        std::apply([&](const auto&... parts) { (add(parts), ...); }, value);
        return "⟨" + text + "⟩";
    } else if constexpr (Streamable<T> || std::is_enum_v<T>) {
        return describe(value);
    } else if constexpr (requires { value.value; }) {
        return narrate(value.value);
    } else {
        return "…";
    }
}

}  // namespace confree::check::detail
