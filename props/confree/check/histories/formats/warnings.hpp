// Warnings and exceptions in a log. Their text may quote an operation, which is no event:
//
//     WARN jepsen.core - Process 3 crashed on {:process 3, :type :invoke, :f :read}
//     java.lang.AssertionError: Assert failed: no index for #knossos.op.Op{:process nil, ...}
//
// To drop a real event could hide a violation. So an operation is a quotation only if words or
// brackets of the warning lead up to it, or if it cannot be an event where it stands.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "log_lines.hpp"

namespace confree::check::detail {

/// Decides which lines of a log are the text of a warning or an exception, and must be skipped. It
/// has to see the lines in order, since a message can go on over several.
///
/// A message starts at a line with the level of a warning, or with the name of an exception. It
/// goes on through lines that are indented or come before the exception's stack trace. A line with
/// a level of its own ends it, and so does an event that is counted.
///
/// Example: the second line here is skipped, since it continues the warning and words lead up to
/// its map. The third is an event, since its map stands alone.
///
///     WARN jepsen.core - Process 3 crashed
///       while running {:process 3, :type :invoke, :f :read}
///     {:process 4, :type :invoke, :f :read}
class WarningFilter {
public:
    WarningFilter(std::string_view text, Recording& recording)
        : text_(text), recording_(recording) {}

    /// Notes an event that was counted, and the text before it in its line. If words introduce the
    /// log's real events too, they are no sign of a quotation.
    void note_event(EventCandidate::Kind kind, std::string_view before);

    /// The lines at the start of `rest` that are the text of a warning or an exception. Empty if
    /// the first line is to be read like any other. `first` is `first_candidate(rest)`.
    std::string_view text_to_skip(std::string_view rest, const EventCandidate& first);

private:
    /// What the first candidate in a line is, whatever text comes before it.
    enum class Reading {
        no_event,
        event,
        event_before_words,  ///< A map that words follow in its line.
        impossible_event,    ///< Its process is `nil`, or it repeats that process's last event.
    };

    Reading reading_of(std::string_view rest, const EventCandidate& first, bool in_exception);
    void find_stack_trace(std::string_view rest);
    std::size_t length_with_open_brackets(std::string_view rest);
    [[nodiscard]] std::size_t offset_of(std::string_view rest) const {
        return rest.data() - text_.data();
    }

    std::string_view text_;
    Recording& recording_;
    // The kind of the last event that was counted.
    EventCandidate::Kind event_kind_ = EventCandidate::Kind::nothing;
    std::string_view event_prefix_;  // What stood before the last counted event in its line.
    bool in_warning_ = false;
    bool after_exception_ = false;  // The last line named an exception.
    // The count of events at the last line. A new event ends a warning.
    std::uint32_t events_before_ = 0;
    std::size_t message_end_ = 0;  // Where the stack trace of the last exception begins.
    // The offsets up to which the two look-aheads have searched, so that no text is searched twice.
    std::size_t searched_for_trace_ = 0;
    std::size_t searched_for_brackets_ = 0;
};

}  // namespace confree::check::detail
