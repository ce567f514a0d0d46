// Goes through a history file, and gives each piece to the reader of its format.
#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>

#include <algorithm>
#include <utility>

#include "listing.hpp"
#include "log_lines.hpp"
#include "structures.hpp"
#include "warnings.hpp"

namespace confree::check::detail {
namespace {

bool opens_sequence(char c) { return c == '[' || c == '('; }

// Whether an EDN map or JSON object comes next, or a sequence of them. A log line may start with a
// bracket too, but not with one that holds a map or nothing. A tag at the very end of the file is a
// truncated event if `follows_others`, and otherwise a comment.
bool starts_structure(EdnScanner scanner, bool follows_others) {
    if (!scanner.more() || scanner.rest().starts_with("# ")) return false;
    scanner.skip_tags();
    if (!scanner.more()) return follows_others;
    if (!opens_sequence(scanner.peek())) return scanner.peek() == '{';
    scanner.open();
    return !scanner.more() ||
           std::string_view("{#])").find(scanner.peek()) != std::string_view::npos;
}

// Logs hold other maps too: options, exceptions, reports, and operations that no process has yet.
bool is_event(const Event& map) {
    return !map.process.empty() && (!map.function.empty() || is_type(map.type));
}

bool has_no_field(const Event& map) {
    return map.process.empty() && map.type.empty() && map.function.empty();
}

// Knossos logs its progress with the operation that it has reached.
bool introduces_quotation(std::string_view before) {
    return before.ends_with(":op ") || before.ends_with(":last-op ") ||
           before.ends_with(":previous-ok ");
}

/// Reads the events of one file, which may mix EDN, JSON and log lines, into a Recording.
///
/// An event is written either as a structure (an EDN map or a JSON object) or in columns
/// (`PROCESS :TYPE :OPERATION VALUE`). If the file starts with a structure, each later structure at
/// the top level must be an event. Any other text is read as a log, line by line.
///
/// Losing an event could hide a violation. So text that looks like an event is never dropped
/// silently: it is read, or refused with an InputError, or skipped as a comment or a quotation.
/// Every skipped line is counted.
///
/// Example:
///
///     INFO jepsen.util - 0 :invoke :write 1           read as an event
///     INFO jepsen.core - Worker 0 starting            skipped
///     INFO jepsen.util - 0 :ok                        refused: it may be a truncated event
class FileReader {
public:
    explicit FileReader(std::string_view text)
        : text_(text), scanner_(text), recording_(text), warnings_(text, recording_) {
        auto first = scanner_;
        structured_ = starts_structure(first, false) && first.more() &&
                      (first.peek() != '{' || !has_no_field(next_structure(first)));
    }

    RecordedHistory read() && {
        const std::size_t first_line = scanner_.more() ? scanner_.line() : 0;
        while (scanner_.more()) {
            if (structured_ && scanner_.peek() == '{') {
                recording_.add(next_structure(scanner_));
            } else if (scanner_.rest().starts_with("\xEF\xBB\xBF")) {
                scanner_.skip(3);  // Files that were joined each have their byte-order mark.
            } else if (structured_ ? starts_structure(scanner_, true)
                                   : starts_sequence_of_events()) {
                read_structures();
            } else {
                read_log_line();
            }
        }
        if (recording_.events() > 0 || structured_ || first_line == 0)
            return std::move(recording_).finish();
        throw InputError(
            "no event is recognised; expected EDN maps, JSON objects, or log lines such as "
            "'INFO jepsen.util - 0 :invoke :read nil'",
            first_line);
    }

private:
    Event next_structure(EdnScanner& scanner) {
        return read_structure(scanner, recording_.storage());
    }

    // One event, or a vector, list or array of them.
    void read_structures() {
        auto untagged = scanner_;
        untagged.skip_tags();
        if (!untagged.more() || !opens_sequence(untagged.peek()))
            return recording_.add(next_structure(scanner_));
        scanner_ = untagged;
        for (const auto events = scanner_.open(); scanner_.has_element(events);)
            recording_.add(next_structure(scanner_));
    }

    bool starts_sequence_of_events() {
        if (!opens_sequence(scanner_.peek())) return false;
        try {
            auto ahead = scanner_;
            ahead.open();
            return ahead.more() && ahead.peek() == '{' && is_event(next_structure(ahead));
        } catch (const InputError&) {
            return false;
        }
    }

    void read_log_line() {
        const auto rest = scanner_.rest();
        const auto number = scanner_.line();
        const auto [kind, at] = first_candidate(rest);
        const auto before = rest.substr(0, at);
        if (is_comment(before, kind)) {
            scanner_.rest_of_line();
        } else if (const auto warning = warnings_.text_to_skip(rest, {kind, at});
                   !warning.empty()) {
            skip_warning(warning);
        } else if (kind == EventCandidate::Kind::columns) {
            const Event event = read_columns(scanner_.rest_of_line(), at, number);
            if (is_status_message(event, recording_)) return;
            add_logged(event);
            last_prefix_ = before;
            warnings_.note_event(kind, before);
        } else if (kind == EventCandidate::Kind::structure) {
            if (mentions_event(before)) require_unrelated(before, number, recording_);
            scanner_.skip(at);
            read_logged_structure(before);
        } else {
            require_unrelated(scanner_.rest_of_line(), number, recording_);
            if (at == rest.size() && last_prefix_.starts_with(rest))
                throw InputError("the line ends before its event; the file may be truncated",
                                 number);
        }
    }

    // `#` also starts the tag of a map, and the number in `#12 0 :invoke :read nil`.
    static bool is_comment(std::string_view before, EventCandidate::Kind kind) {
        if (!before.starts_with('#')) return false;
        const auto first_word = before.substr(0, before.find_first_of(" \t"));
        if (first_word.size() == 1) return true;
        const bool is_alone = before.find_first_not_of(" \t", first_word.size()) == before.npos;
        if (kind == EventCandidate::Kind::structure && is_alone) return false;
        return is_alone || !integer_of(first_word.substr(1));
    }

    void skip_warning(std::string_view text) {
        if (!has_quoting_warning_ && (has_process_field(text) || mentions_event(text))) {
            has_quoting_warning_ = true;
            recording_.note(
                fmt::format("The warning or exception at line {} quotes an operation. No such "
                            "quotation is counted.",
                            scanner_.line()));
        }
        scanner_.skip(text.size());
    }

    void add_logged(const Event& event) {
        if (const auto line = std::exchange(report_line_, 0); line != 0 && recording_.events() > 0)
            recording_.note(fmt::format(
                "Events follow the checker's report at line {}, so this may be several runs.",
                line));
        recording_.add(event);
    }

    void read_logged_structure(std::string_view before) {
        const bool quoted = introduces_quotation(before);
        auto ahead = scanner_;
        const auto number = scanner_.line();
        const bool starts_line =
            scanner_.rest().data() == text_.data() || scanner_.rest().data()[-1] == '\n';
        Event map;
        try {
            map = next_structure(ahead);
        } catch (const InputError&) {
            const auto line = scanner_.rest_of_line();
            const bool is_last = scanner_.rest().find_first_not_of(" \t\r\n") == line.npos;
            if (has_process_field(line) || (starts_line && is_last)) throw;
            return require_unrelated(line, number, recording_);
        }
        const bool lacks_process = starts_line && is_type(map.type) && !map.function.empty();
        if (!quoted && (is_event(map) || lacks_process)) {
            scanner_ = ahead;
            warnings_.note_event(EventCandidate::Kind::structure, before);
            return add_logged(map);
        }
        // What other threads log may stand within a map that takes several lines.
        if (const auto end = map.source.find('\n');
            end != map.source.npos && has_columns(map.source.substr(end))) {
            return require_unrelated(scanner_.rest_of_line(), number, recording_);
        }
        scanner_ = ahead;
        if (!map.verdict.empty()) report_line_ = number;
        if (!mentions_event(map.source) ||
            !(has_process_field(map.source) || is_json_object(map.source)))
            return;
        const bool is_progress = before.find("knossos.") != before.npos;
        if (map.verdict.empty() && !quoted && !is_progress) {
            throw InputError(
                "this map is no event, but holds some; keep only the events, or remove it", number);
        }
        if (std::exchange(has_quotation_, true)) return;
        recording_.note(fmt::format(
            "The checker's report at line {} quotes events, which are not counted.", number));
    }

    std::string_view text_;
    EdnScanner scanner_;
    Recording recording_;
    WarningFilter warnings_;
    // The file starts as EDN or JSON, so each map that starts a line is an event.
    bool structured_ = false;
    bool has_quotation_ = false;
    bool has_quoting_warning_ = false;
    // The line of a checker's report that no event has followed yet, or 0.
    std::size_t report_line_ = 0;
    // What stood before the type in the last event in columns. A final line that is only the start
    // of this text has been truncated.
    std::string_view last_prefix_;
};

}  // namespace

RecordedHistory read_calls(std::string_view text) {
    if (!is_listing(text)) return FileReader(text).read();
    throw InputError("this is a stress test's listing, which the test program of its object checks",
                     1);
}

}  // namespace confree::check::detail
