// One line of a log: whether it holds an event, or only looks as if it should.
#pragma once

#include <cstddef>
#include <string_view>

#include "recording.hpp"

namespace confree::check::detail {

/// Where the first thing in a line begins that may be an event.
struct EventCandidate {
    enum class Kind { nothing, columns, structure } kind;
    std::size_t at;  ///< Of the type, or of the `{`. For nothing, the end of the line.
};

/// Looks no further than the end of the first line of `text`.
EventCandidate first_candidate(std::string_view text);

/// `PROCESS TYPE FUNCTION VALUE CAUSE`, after any prefix. Throws InputError.
Event read_columns(std::string_view line, std::size_t type_at, std::size_t number);

/// What comes before the process, in the start of a line up to the type of its event.
std::string_view without_process(std::string_view before_type);

/// Such as `n1 :info :started`: it is no call, and can end none.
bool is_status_message(const Event& columns, const Recording& recording);

/// Whether some line of the text has an event in columns.
bool has_columns(std::string_view text);

/// Whether it has a field for a process, other than the nemesis.
bool has_process_field(std::string_view text);

/// Whether the text has the words of an event, in whatever arrangement.
bool mentions_event(std::string_view text);

/// Throws InputError for text that was not read as an event, and looks like one.
void require_unrelated(std::string_view text, std::size_t number, const Recording& recording);

}  // namespace confree::check::detail
