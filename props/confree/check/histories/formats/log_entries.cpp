#include "log_entries.hpp"

#include <algorithm>
#include <cctype>
#include <initializer_list>

namespace confree::check::detail {
namespace {

/// A date, a time, a zone, a thread and a column of line numbers may come before the level.
constexpr int max_tokens_before_level = 8;

bool is_ascii_letter(char c) { return ('a' <= c && c <= 'z') || ('A' <= c && c <= 'Z'); }

/// Empty at the end of the text.
std::string_view take_token(std::string_view& text) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t\r>"), text.size()));
    const auto token = text.substr(0, text.find_first_of(" \t\r"));
    text.remove_prefix(token.size());
    return token;
}

std::string_view unpunctuated(std::string_view token) {
    constexpr std::string_view marks = "()[]\"'`:;,.!?=";
    token.remove_prefix(std::min(token.find_first_not_of(marks), token.size()));
    return token.substr(0, token.find_last_not_of(marks) + 1);
}

// A level is written in capitals, or else marked as in `Warning:` and `[warn]`.
Level level_named(std::string_view token) {
    if (token.starts_with(':')) return Level::none;
    const bool is_marked = token.ends_with(':') || token.ends_with(']');
    const auto name = unpunctuated(token);
    const auto same = [&](char wanted, unsigned char c) {
        return wanted == (is_marked ? std::toupper(c) : c);
    };
    const auto is_among = [&](std::initializer_list<std::string_view> names) {
        return std::any_of(names.begin(), names.end(), [&](std::string_view wanted) {
            return std::equal(wanted.begin(), wanted.end(), name.begin(), name.end(), same);
        });
    };
    if (is_among({"WARN", "WARNING", "ERROR", "SEVERE", "FATAL"})) return Level::warning;
    return is_among({"INFO", "DEBUG", "TRACE"}) ? Level::routine : Level::none;
}

bool is_class_like(std::string_view name) {
    return std::all_of(name.begin(), name.end(), [](char c) {
        return is_ascii_letter(c) || ('0' <= c && c <= '9') ||
               std::string_view("._-$").find(c) != std::string_view::npos;
    });
}

// Slingshot throws with `throw+`, and Clojure prints an exception as `#error {...}`.
bool starts_exception(std::string_view text) {
    const auto token = take_token(text);
    const auto next = take_token(text);
    if (token == "Caused" || token == "Assert")
        return next.starts_with(token == "Caused" ? "by" : "failed");
    if (token == "throw+:" || token == "#error" || token == "Suppressed:") return true;
    const auto name = unpunctuated(token);
    return (name.ends_with("Exception") || name.ends_with("ExceptionInfo") ||
            name.ends_with("Throwable") || (name.ends_with("Error") && name != "Error")) &&
           is_class_like(name);
}

bool is_logger_name(std::string_view token) {
    const auto name = unpunctuated(token);
    return name.find('.') != name.npos && is_ascii_letter(name[0]) && is_class_like(name) &&
           !starts_exception(name);
}

// Jepsen's layouts are `[thread] logger: message` and `[time] thread - logger message`, and
// Log4j's is `logger - message`.
std::string_view without_origin(std::string_view text) {
    if (const auto dash = text.find(" - "); dash != text.npos) {
        if (auto rest = text.substr(dash + 3); is_logger_name(take_token(rest))) return rest;
    }
    for (auto rest = text;; text = rest) {
        const auto token = take_token(rest);
        if (token.empty()) return text;
        if (token.starts_with('[') && token.find(']') == token.npos) {
            rest.remove_prefix(std::min(rest.find(']'), rest.size()));
        } else if (!token.starts_with('[') && is_ascii_letter(token[0])) {
            auto after = rest;
            return is_logger_name(token) || take_token(after) == "-" ? rest : text;
        } else if (token.starts_with(':') || token.starts_with('#')) {
            return text;
        }
    }
}

/// If the text has a level before any exception, consumes the text up to and including that level.
Level take_level(std::string_view& text) {
    auto rest = text;
    for (int n = 0; n <= max_tokens_before_level && !rest.empty() && !starts_exception(rest); ++n) {
        const auto level = level_named(take_token(rest));
        if (level == Level::none) continue;
        text = rest;
        return level;
    }
    return Level::none;
}

}  // namespace

EntryHead head_of(std::string_view text) {
    EntryHead head{take_level(text)};
    head.message = starts_exception(text) ? text : without_origin(text);
    for (auto rest = head.message; !rest.empty() && !head.names_exception; take_token(rest))
        head.names_exception = starts_exception(rest);
    return head;
}

bool starts_entry(std::string_view line) {
    line = line.substr(0, line.find_first_of("{\""));
    return starts_exception(line) || take_level(line) != Level::none;
}

bool is_stack_frame(std::string_view line) {
    if (take_token(line) != "at") return false;
    return take_token(line).find('.') != line.npos;
}

bool has_words(std::string_view message) {
    while (!message.empty()) {
        const auto word = unpunctuated(take_token(message));
        const auto in_word = [](char c) { return is_ascii_letter(c) || c == '-' || c == '\''; };
        if (word.size() > 1 && is_ascii_letter(word[0]) &&
            std::all_of(word.begin(), word.end(), in_word))
            return true;
    }
    return false;
}

}  // namespace confree::check::detail
