// The two formats of a history file: EDN maps, and the lines of a Jepsen log.
#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>

#include <algorithm>
#include <array>

#include "edn.hpp"
#include "recording.hpp"

namespace confree::check::detail {
namespace {

constexpr auto npos = std::string_view::npos;

std::string_view* field_of(Event& event, std::string_view name) {
    if (name == ":process") return &event.process;
    if (name == ":type") return &event.type;
    if (name == ":f") return &event.function;
    if (name == ":value") return &event.value;
    if (name == ":key") return &event.key;
    if (name == ":confree/stray") return &event.stray;
    return nullptr;
}

Event read_map(EdnScanner& scanner) {
    const auto line = scanner.line();
    scanner.skip_tags();
    if (!scanner.more()) throw InputError("the text ends where an event should follow", line);
    Event event{scanner.line()};
    if (scanner.peek() != '{') {
        throw InputError("expected an event such as {:process 0, :type :invoke, :f :read}, found " +
                             excerpt(scanner.rest_of_line()),
                         event.line);
    }
    for (const auto map = scanner.open(); scanner.has_element(map);) {
        const auto name = scanner.form();
        if (!scanner.has_element(map)) {
            throw InputError(fmt::format("the key {} has no value", excerpt(name)), scanner.line());
        }
        const auto value = scanner.form();
        auto* field = field_of(event, name);
        if (field == nullptr) continue;
        if (!field->empty())
            throw InputError(fmt::format("{} is given twice", name), scanner.line());
        *field = value;
    }
    return event;
}

bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\r'; }

std::string_view trimmed(std::string_view text) {
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    return text;
}

std::string_view take_word(std::string_view& text) {
    const std::string_view word(text.begin(), std::find_if(text.begin(), text.end(), is_blank));
    text = trimmed(text.substr(word.size()));
    return word;
}

bool names_a_type(std::string_view word) {
    if (word.starts_with(':')) word.remove_prefix(1);
    return word == "invoke" || word == "ok" || word == "fail" || word == "info";
}

bool is_process(std::string_view word) { return word == ":nemesis" || integer_of(word); }

bool starts_as_event(std::string_view text) {
    return is_process(take_word(text)) && text.starts_with(':') && names_a_type(take_word(text)) &&
           text.starts_with(':');
}

// An event is `PROCESS TYPE FUNCTION VALUE`, alone or as the message of a log line. After the name
// of a logger that Jepsen prints events with, it may also be a map. Other lines are unrelated.
class LogReader {
public:
    explicit LogReader(Recording& recording) : recording_(recording) {}

    void read(std::string_view line, std::size_t number, bool is_terminated) {
        line = trimmed(line);
        if (line.empty() || line.starts_with(';') || line.starts_with('#')) return;
        const auto message = message_of(line);
        const auto prefix = line.substr(0, line.size() - message.size());
        if (read_event(message, number, !prefix.empty())) {
            last_prefix_ = prefix;
        } else if (!is_terminated && last_prefix_.starts_with(line)) {
            throw InputError("the line ends before its event; the file may be truncated", number);
        }
    }

private:
    static std::string_view message_of(std::string_view line) {
        if (starts_as_event(line)) return line;
        if (const auto dash = line.find(" - "); dash != npos) {
            const auto message = trimmed(line.substr(dash + 3));
            if (starts_as_event(message)) return message;
        }
        for (const std::string_view logger : {"jepsen.util", "jepsen.print"}) {
            const auto at = line.find(logger);
            if (at == npos) continue;
            auto message = line.substr(at);
            take_word(message);
            if (auto rest = message; take_word(rest) == "-") return rest;
            return message;
        }
        return line;
    }

    bool read_event(std::string_view message, std::size_t number, bool has_logger) {
        if (has_logger && message.starts_with('{') && message.find(":process") != npos) {
            EdnScanner scanner(message, number);
            recording_.add(read_map(scanner));
            return true;
        }
        Event event{number, take_word(message), take_word(message), take_word(message)};
        const bool has_process = is_process(event.process);
        const bool has_type = names_a_type(event.type);
        // A line with a part of an event is damaged, not unrelated.
        const bool is_event = has_process ? has_type || event.type.starts_with(':') ||
                                                (has_logger && event.type.empty())
                                          : has_logger && has_type && event.type.starts_with(':');
        if (!is_event) return false;
        if (event.process != ":nemesis") event.value = read_value(message, event);
        recording_.add(event);
        return true;
    }

    static std::string_view read_value(std::string_view text, const Event& event) {
        EdnScanner scanner(text, event.line);
        if (!scanner.more()) {
            throw InputError(
                "expected a process, a type, an operation and a value; the line may "
                "be truncated",
                event.line);
        }
        const auto value = scanner.form();
        const bool may_give_a_cause = event.type == ":fail" || event.type == ":info";
        if (!may_give_a_cause && scanner.more()) {
            throw InputError(fmt::format("unexpected {} after the value", excerpt(scanner.rest())),
                             event.line);
        }
        return value;
    }

    Recording& recording_;
    std::string_view last_prefix_;
};

void read_log(std::string_view text, Recording& recording) {
    LogReader reader(recording);
    for (std::size_t number = 1; !text.empty(); ++number) {
        const auto end = text.find('\n');
        reader.read(text.substr(0, end), number, end != npos);
        text.remove_prefix(end == npos ? text.size() : end + 1);
    }
}

bool starts_with_log_level(std::string_view text) {
    constexpr std::array<std::string_view, 5> levels{"TRACE", "DEBUG", "INFO", "WARN", "ERROR"};
    return std::any_of(levels.begin(), levels.end(),
                       [&](std::string_view level) { return text.starts_with(level); });
}

// Maps, and vectors or lists of maps. Log lines may stand between them.
void read_edn(std::string_view text, Recording& recording) {
    LogReader log(recording);
    for (EdnScanner scanner(text); scanner.more();) {
        if (starts_with_log_level(scanner.rest())) {
            log.read(scanner.rest_of_line(), scanner.line(), true);
            continue;
        }
        auto untagged = scanner;
        untagged.skip_tags();
        if (untagged.more() && (untagged.peek() == '[' || untagged.peek() == '(')) {
            scanner = untagged;
            for (const auto events = scanner.open(); scanner.has_element(events);) {
                recording.add(read_map(scanner));
            }
        } else {
            recording.add(read_map(scanner));
        }
    }
}

// A log line may start with a bracket too, but not with one that holds a map or nothing.
bool is_edn(std::string_view text) {
    EdnScanner scanner(text);
    if (!scanner.more() || scanner.rest().starts_with("# ")) return false;
    scanner.skip_tags();
    if (!scanner.more()) return false;
    if (scanner.peek() != '[' && scanner.peek() != '(') return scanner.peek() == '{';
    scanner.open();
    return !scanner.more() || std::string_view("{#])").find(scanner.peek()) != npos;
}

}  // namespace

std::vector<RecordedCall> read_calls(std::string_view text) {
    constexpr std::size_t typical_bytes_per_call = 64;
    Recording recording(text.size() / typical_bytes_per_call);
    if (is_edn(text)) {
        read_edn(text, recording);
        return std::move(recording).calls();
    }
    read_log(text, recording);
    const auto first = text.find_first_not_of(" \t\r\n");
    if (recording.events() == 0 && first != npos) {
        if (starts_with_log_level(text.substr(first)) && text.find("{:") != npos) {
            read_edn(text, recording);
            if (recording.events() > 0) return std::move(recording).calls();
        }
        throw InputError(
            "no event is recognised; expected EDN maps, or log lines such as "
            "'INFO jepsen.util - 0 :invoke :read nil'",
            1 + std::count(text.begin(), text.begin() + first, '\n'));
    }
    return std::move(recording).calls();
}

}  // namespace confree::check::detail
