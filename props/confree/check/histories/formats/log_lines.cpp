#include "log_lines.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>

#include <algorithm>
#include <array>
#include <cctype>
#include <optional>
#include <utility>

#include "edn.hpp"

namespace confree::check::detail {
namespace {

constexpr auto npos = std::string_view::npos;

bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\r'; }

std::string_view trimmed(std::string_view text) {
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    return text;
}

std::string_view take_word(std::string_view& text) {
    const auto ends_word = [](char c) { return c <= ' ' && (is_blank(c) || c == '\n'); };
    const std::string_view word(text.begin(), std::find_if(text.begin(), text.end(), ends_word));
    text = trimmed(text.substr(word.size()));
    return word;
}

// A quoted string counts as one word, even if it has spaces.
std::string_view take_last_word(std::string_view& text) {
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    auto begin = text.size();
    if (text.size() > 1 && text.back() == '"') {
        begin = std::min(text.rfind('"', text.size() - 2), begin);
    }
    while (begin > 0 && !is_blank(text[begin - 1])) --begin;
    const auto word = text.substr(begin);
    text.remove_suffix(word.size());
    return word;
}

// Removes a line number such as `12:` from the word, since `grep -n` and similar tools put no space
// after it.
std::string_view without_column(std::string_view word) {
    if (word.size() < 3) return word;
    const auto digits = word.find_first_not_of("[0123456789");
    const bool has_column = digits != 0 && digits < word.size() - 1 &&
                            (word[digits] == ':' || word[digits] == '|' || word[digits] == ']');
    return has_column ? word.substr(digits + 1) : word;
}

bool is_operation(std::string_view name) {
    constexpr std::array<std::string_view, 19> names{
        "read",    "write",   "cas",     "get",     "put",     "append", "inc",
        "dec",     "next",    "erase",   "add",     "remove",  "push",   "pop",
        "enqueue", "dequeue", "acquire", "release", "contains"};
    return std::find(names.begin(), names.end(), name) != names.end();
}

std::string_view bare(std::string_view word) { return word.substr(word.starts_with(':') ? 1 : 0); }

// A hexadecimal word in a log is more often an address. It counts as a process only after it has
// invoked a call, which the callers look up in the Recording.
bool is_process_number(std::string_view word) { return integer_of(word) && is_decimal(word); }

// A word of a sentence, and not a time, a level, a thread or a logger.
bool is_prose(std::string_view word) {
    const auto is_lower = [](char c) { return 'a' <= c && c <= 'z'; };
    return word.size() > 1 && std::isalpha(static_cast<unsigned char>(word[0])) != 0 &&
           std::all_of(word.begin() + 1, word.end(), is_lower) && !is_type_name(word);
}

InputError unreadable(std::string_view text, std::size_t number) {
    return InputError(
        fmt::format(
            "{} looks like an event, but is not 'PROCESS :TYPE :OPERATION VALUE' or a whole "
            "map; if it is none, start its line with ';'",
            excerpt(trimmed(text))),
        number);
}

InputError second_event(std::size_t number) {
    return InputError("a second event is on this line; a line end may be lost", number);
}

bool in_name(unsigned char c) { return (c < 0x80 && std::isalnum(c) != 0) || c == '-' || c == '_'; }

std::string lower_case(std::string_view text) {
    std::string lower(text);
    for (char& c : lower) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    return lower;
}

// Whether the text has an invocation in an unsupported format, such as `1,invoke,read` or
// `type=invoke`.
bool invokes_without_marks(std::string_view text) {
    for (auto at = text.find("invoke"); at != npos; at = text.find("invoke", at + 1)) {
        auto before = text.substr(0, at);
        const auto after = text.substr(at + 6);
        if (before.empty() || in_name(before.back()) || (!after.empty() && in_name(after[0])))
            continue;
        while (!before.empty() && !in_name(before.back())) before.remove_suffix(1);
        const auto name = std::find_if(after.begin(), after.end(), in_name);
        const bool follows_number =
            !before.empty() && std::isdigit(static_cast<unsigned char>(before.back())) != 0;
        if (before.ends_with("type") ||
            (follows_number && is_operation({name, std::find_if_not(name, after.end(), in_name)})))
            return true;
    }
    return false;
}

// What follows the name of a logger that Jepsen prints events with.
std::optional<std::string_view> logged_message(std::string_view line) {
    const auto at = std::min(line.find("jepsen.util"), line.find("jepsen.print"));
    if (at == npos) return std::nullopt;
    auto message = line.substr(at);
    take_word(message);
    if (auto rest = message; take_word(rest) == "-") return rest;
    return message;
}

[[noreturn]] void refuse_piece(std::string_view type, std::size_t number) {
    if (!type.empty() && !is_type(type)) throw unknown_type(type, number);
    throw InputError(
        "expected a process, a type, an operation and a value; the line may be truncated", number);
}

}  // namespace

EventCandidate first_candidate(std::string_view text) {
    std::size_t at = 0;
    const auto matters = [](char c) { return c == ':' || c == '{' || c == '\n'; };
    for (;; ++at) {
        at = std::find_if(text.begin() + at, text.end(), matters) - text.begin();
        if (at == text.size() || text[at] == '\n') break;
        if (text[at] == '{') {
            const auto next = text.find_first_not_of(" \t\r\n>", at + 1);
            if (next != npos && (text[next] == ':' || text[next] == '"'))
                return {EventCandidate::Kind::structure, at};
        }
        if (text[at] != ':' || (at > 0 && !is_blank(text[at - 1]))) continue;
        auto after = text.substr(at);
        if (!is_type(take_word(after))) continue;
        auto before = text.substr(0, at);
        const auto process = take_last_word(before);
        if (process != ":type" && (after.starts_with(':') || is_nemesis(process)))
            return {EventCandidate::Kind::columns, at};
    }
    return {EventCandidate::Kind::nothing, at};
}

Event read_columns(std::string_view line, std::size_t type_at, std::size_t number) {
    auto prefix = line.substr(0, type_at);
    auto rest = line.substr(type_at);
    Event event{number, without_column(take_last_word(prefix)), take_word(rest), take_word(rest)};
    event.source = line;
    if (is_nemesis(event.process)) {
        if (has_columns(rest) || (has_process_field(rest) && mentions_event(rest)))
            throw second_event(number);
        return event;
    }
    const bool is_string = event.process.starts_with('"');
    if (is_prose(take_last_word(prefix)) ||
        (is_string && EdnScanner(event.process, number).form() != event.process)) {
        throw unreadable(line, number);
    }
    EdnScanner scanner(rest, number);
    if (!scanner.more()) return event;
    event.value = scanner.form();
    const auto tail = scanner.rest();
    const bool is_column =
        event.type == ":ok" && (tail.starts_with('\t') || trimmed(tail).starts_with(':'));
    if (event.type == ":fail" || event.type == ":info" || is_column) {
        event.cause = trimmed(tail).starts_with(';') ? "" : trimmed(tail);
        if (has_columns(event.cause)) throw second_event(number);
    } else if (scanner.more()) {
        throw InputError(fmt::format("unexpected {} after the value", excerpt(scanner.rest())),
                         number);
    }
    return event;
}

std::string_view without_process(std::string_view before_type) {
    take_last_word(before_type);
    return before_type;
}

bool is_status_message(const Event& columns, const Recording& recording) {
    return columns.type != ":invoke" && !is_process_number(columns.process) &&
           !is_nemesis(columns.process) && !is_operation(bare(columns.function)) &&
           !recording.has_seen(columns.process);
}

bool has_columns(std::string_view text) {
    while (!text.empty()) {
        const auto [kind, at] = first_candidate(text);
        if (auto rest = text.substr(at); kind == EventCandidate::Kind::columns) {
            take_word(rest);
            if (is_operation(bare(take_word(rest)))) return true;
        }
        text.remove_prefix(std::min(at + 1, text.size()));
    }
    return false;
}

bool has_process_field(std::string_view text) {
    constexpr std::string_view name = "rocess";
    for (auto at = text.find(name, 2); at != npos; at = text.find(name, at + 1)) {
        auto rest = text.substr(at + name.size());
        if (std::string_view(":/\"").find(text[at - 2]) == npos ||
            (!rest.empty() && in_name(rest[0])))
            continue;
        rest.remove_prefix(std::min(rest.find_first_not_of("\": "), rest.size()));
        if (!rest.starts_with("nemesis")) return true;
    }
    return false;
}

bool mentions_event(std::string_view text) {
    bool type = false;
    bool operation = false;
    std::string previous;
    for (auto at = text.find_first_of(":\"'"); at != npos;
         at = text.find_first_of(":\"'", at + 1)) {
        const auto rest = text.substr(at + 1);
        auto name = lower_case({rest.begin(), std::find_if_not(rest.begin(), rest.end(), in_name)});
        if (name.empty()) continue;
        // A JSON log may have `"type": "info"` on any line, so that is no sign of an event.
        const bool is_typed = previous == "type" && is_type_name(name);
        if (name == "invoke" || (is_typed && (name != "info" || text[at] == ':'))) return true;
        type = type || is_type_name(name);
        operation = operation || name == "f" || is_operation(name);
        previous = std::move(name);
    }
    return type && operation;
}

void require_unrelated(std::string_view text, std::size_t number, const Recording& recording) {
    if (text.find('\0') != npos) {
        std::string narrow(text);
        std::erase(narrow, '\0');
        if (mentions_event(narrow))
            throw InputError("this event is in another encoding than the file's start", number);
    }
    const auto logged = logged_message(text);
    auto message = logged.value_or(trimmed(text));
    if (const auto process = take_word(message);
        is_process_number(process) || process == ":nemesis") {
        const auto type = take_word(message);
        // The nemesis has types of its own, for sleeping and logging.
        if (process == ":nemesis" && type.starts_with(':')) return;
        if (type.starts_with(':') || is_type_name(type) || (logged && type.empty()))
            refuse_piece(type, number);
    }
    std::string_view process;
    std::string_view type;
    for (auto rest = trimmed(text); !rest.empty() || !type.empty();) {
        const auto operation = take_word(rest);
        const bool fits = type.starts_with(':') || (is_type_name(type) && type != "info");
        if (is_type(type) || (fits && is_operation(bare(operation)))) {
            if (type == "invoke" || is_process_number(process) || recording.has_seen(process))
                refuse_piece(type, number);
        }
        process = std::exchange(type, operation);
    }
    if (mentions_event(text) || invokes_without_marks(text)) throw unreadable(text, number);
}

}  // namespace confree::check::detail
