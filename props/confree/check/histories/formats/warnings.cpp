#include "warnings.hpp"

#include <algorithm>

#include "log_entries.hpp"
#include "structures.hpp"

namespace confree::check::detail {
namespace {

using CandidateKind = EventCandidate::Kind;

std::string_view first_line_of(std::string_view text) { return text.substr(0, text.find('\n')); }

std::string_view after_first_line(std::string_view text) {
    return text.substr(std::min(first_line_of(text).size() + 1, text.size()));
}

// The text before the event that a line may hold. The process of an event in columns belongs to the
// event, and is cut off.
std::string_view lead_of(CandidateKind kind, std::string_view before) {
    if (kind == CandidateKind::structure) return before;
    if (kind == CandidateKind::columns) return without_process(before);
    return before.substr(0, std::min(before.find(" :"), before.find("\t:")));
}

// One space after the `>` of a quoted line is no indentation.
bool is_indentation(std::string_view before) {
    return before.ends_with('\t') || (before.ends_with(' ') && !before.ends_with("> "));
}

// Whether the next entry of the log follows in the same line, because a line end was lost.
bool holds_next_entry(std::string_view message) {
    return message.find("INFO ") != message.npos || message.find("INFO\t") != message.npos;
}

bool interrupts_message(std::string_view line) { return starts_entry(line) || has_columns(line); }

// How many more brackets the line opens than it closes, outside strings.
long brackets_opened(std::string_view line) {
    long opened = 0;
    bool in_string = false;
    for (std::size_t at = 0; at < line.size(); ++at) {
        const char c = line[at];
        if (c == '\\') ++at;
        in_string = in_string != (c == '"');
        if (!in_string) opened += c == '{' || c == '[' ? 1 : c == '}' || c == ']' ? -1 : 0;
    }
    return opened;
}

}  // namespace

void WarningFilter::note_event(EventCandidate::Kind kind, std::string_view before) {
    event_kind_ = kind;
    event_prefix_ = before;
}

std::string_view WarningFilter::text_to_skip(std::string_view rest, const EventCandidate& first) {
    const auto before = rest.substr(0, first.at);
    // The fast path: nearly every line is an event in columns at the level INFO.
    if (first.kind == CandidateKind::columns && before.find("INFO") != before.npos) return {};

    // A frame such as `at my.client$fn__12.invoke(read.clj:7)` has the words of an event by chance.
    if (first.kind == CandidateKind::nothing && is_stack_frame(before) && !holds_next_entry(before))
        return before;

    const auto head = head_of(lead_of(first.kind, before));
    const bool starts = head.level == Level::warning || head.names_exception;
    if (head.names_exception) find_stack_trace(rest);
    const bool in_message = offset_of(rest) < message_end_;
    const bool continues =
        in_warning_ && head.level == Level::none && recording_.events() == events_before_;
    const bool belongs =
        starts || (continues && (in_message || is_indentation(text_.substr(0, offset_of(rest)))));
    // A failed assertion has its condition on the next line, in parentheses.
    const bool follows_assertion = after_exception_ && rest.starts_with('(');
    after_exception_ = head.names_exception;
    in_warning_ = belongs;
    events_before_ = recording_.events();
    if (!starts && !continues) return {};

    const bool is_introduced = head.names_exception || has_words(head.message);
    bool is_own = false;
    switch (reading_of(rest, first, in_message)) {
        case Reading::impossible_event: is_own = in_warning_ = true; break;
        case Reading::no_event:
            is_own = follows_assertion || (belongs && (is_introduced || in_message ||
                                                       first.kind == CandidateKind::structure));
            break;
        case Reading::event_before_words:
            is_own = starts && event_kind_ == CandidateKind::columns;
            [[fallthrough]];
        case Reading::event:
            // Words before an event mark it as a quotation, unless the log's real events have words
            // before them too. Then only the text of an exception counts as quoting.
            is_own |= belongs && is_introduced &&
                      ((head.names_exception && head.level == Level::none) ||
                       !has_words(head_of(lead_of(event_kind_, event_prefix_)).message));
    }
    if (!is_own || holds_next_entry(first_line_of(rest.substr(head.message.data() - rest.data()))))
        return {};
    return rest.substr(0, length_with_open_brackets(rest));
}

WarningFilter::Reading WarningFilter::reading_of(std::string_view rest, const EventCandidate& first,
                                                 bool in_exception) {
    if (first.kind == CandidateKind::nothing) return Reading::no_event;
    if (first.kind == CandidateKind::columns) return Reading::event;
    try {
        EdnScanner scanner(rest.substr(first.at));
        const Event map = read_structure(scanner, recording_.storage());
        if (map.process.empty()) return is_type(map.type) ? Reading::event : Reading::no_event;
        const bool is_impossible = map.process == "nil" || recording_.repeats_open_call(map) ||
                                   (in_exception && recording_.repeats_last_return(map));
        if (is_impossible) return Reading::impossible_event;
        return has_words(first_line_of(scanner.rest())) ? Reading::event_before_words
                                                        : Reading::event;
    } catch (const InputError&) {
        return Reading::event;  // It may be a damaged event, which must not be skipped.
    }
}

// A logger writes an exception in one piece, so all lines up to the first stack frame belong to its
// message. Sets `message_end_` to that frame, if there is one.
void WarningFilter::find_stack_trace(std::string_view rest) {
    if (offset_of(rest) < searched_for_trace_) return;
    for (rest = after_first_line(rest); !rest.empty(); rest = after_first_line(rest)) {
        const auto line = first_line_of(rest);
        if (is_stack_frame(line)) message_end_ = offset_of(rest);
        if (is_stack_frame(line) || interrupts_message(line)) break;
    }
    searched_for_trace_ = offset_of(rest);
}

// The length of the first line, together with any further lines that a pretty-printed value needs
// to close the brackets opened in it. Such a value indents its inner maps, so a line that starts
// with a map is not part of it.
std::size_t WarningFilter::length_with_open_brackets(std::string_view rest) {
    const auto first = first_line_of(rest);
    long open = brackets_opened(first);
    if (open <= 0 || offset_of(rest) < searched_for_brackets_) return first.size();
    for (auto next = after_first_line(rest); !next.empty(); next = after_first_line(next)) {
        const auto line = first_line_of(next);
        searched_for_brackets_ = offset_of(next);
        if (line.starts_with('{') || line.starts_with('#') || interrupts_message(line)) break;
        open += brackets_opened(line);
        if (open <= 0) return offset_of(next) + line.size() - offset_of(rest);
    }
    return first.size();
}

}  // namespace confree::check::detail
