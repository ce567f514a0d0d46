// One line of a log: whether it holds an event, or only looks as if it should.
#pragma once

#include <cstddef>
#include <string_view>

#include "recording.hpp"

namespace confree::check::detail {

/// The first thing in a line that may be an event. `columns` is `PROCESS :TYPE :OPERATION VALUE`,
/// and `structure` is an EDN map or a JSON object.
struct EventCandidate {
    enum class Kind { nothing, columns, structure } kind;
    std::size_t at;  ///< The offset of the `:TYPE`, of the `{`, or for `nothing` of the line's end.
};

/// Looks no further than the end of the first line of `text`.
EventCandidate first_candidate(std::string_view text);

/// Reads `PROCESS TYPE FUNCTION VALUE CAUSE` after any prefix. `type_at` is the offset of the type,
/// and `number` that of the line in the file. Throws InputError.
Event read_columns(std::string_view line, std::size_t type_at, std::size_t number);

/// Given a line up to the type of its event, returns the part before the process.
std::string_view without_process(std::string_view before_type);

/// Whether the columns only resemble an event, as in `n1 :info :started`: they neither invoke a
/// call nor can end one.
bool is_status_message(const Event& columns, const Recording& recording);

/// Whether some line of the text has an event in columns.
bool has_columns(std::string_view text);

/// Whether the text has a field for a process other than the nemesis, Jepsen's fault injector.
bool has_process_field(std::string_view text);

/// Whether the text has the words of an event, in whatever arrangement.
bool mentions_event(std::string_view text);

/// For text that was not read as an event: throws InputError if it looks like one. `number` is its
/// line.
void require_unrelated(std::string_view text, std::size_t number, const Recording& recording);

}  // namespace confree::check::detail
