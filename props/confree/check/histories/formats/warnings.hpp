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

/// Follows the lines of one log, in order.
class WarningFilter {
public:
    WarningFilter(std::string_view text, Recording& recording)
        : text_(text), recording_(recording) {}

    /// Tells what stood before an event that counted, in its line.
    void note_event(EventCandidate::Kind kind, std::string_view before);

    /// The start of `rest` that is the own text of a warning or an exception, in whole lines. Empty
    /// if the line is to be read like any other. `first` is the first sighting in `rest`.
    std::string_view text_to_skip(std::string_view rest, const EventCandidate& first);

private:
    /// Of the first sighting in a line, taken by itself.
    enum class Reading {
        no_event,
        event,
        event_before_words,  ///< A map that a sentence goes on from.
        impossible_event,    ///< It has no process, or repeats what its process last did.
    };

    Reading reading_of(std::string_view rest, const EventCandidate& first, bool in_exception);
    void find_stack_trace(std::string_view rest);
    std::size_t length_with_open_brackets(std::string_view rest);
    [[nodiscard]] std::size_t offset_of(std::string_view rest) const {
        return rest.data() - text_.data();
    }

    std::string_view text_;
    Recording& recording_;
    EventCandidate::Kind event_kind_ = EventCandidate::Kind::nothing;  // Of the last event,
    std::string_view event_prefix_;                                    // and what stood before it.
    bool in_warning_ = false;
    bool after_exception_ = false;     // The last line named one.
    std::uint32_t events_before_ = 0;  // An event ends the warning.
    std::size_t message_end_ = 0;      // Where the stack trace of the last exception begins.
    // How far each kind of looking ahead has come, so that no text is searched twice.
    std::size_t searched_for_trace_ = 0;
    std::size_t searched_for_brackets_ = 0;
};

}  // namespace confree::check::detail
