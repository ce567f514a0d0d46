// The calls in a history file, before a model gives them meaning.
#pragma once

#include <confree/check/base/text_file.hpp>

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "event.hpp"

namespace confree::check::detail {

enum class EventType : std::uint8_t { invoke, ok, fail, info };

struct RecordedCall {
    std::string_view process;
    std::string_view function;
    std::string_view key;
    std::string_view argument;  ///< The value of the invocation.
    std::string_view result;    ///< The value of the completion, or of its `:confree/stray`.
    std::string_view cause;
    std::uint32_t line = 0;
    std::uint32_t end_line = 0;
    std::uint32_t invoked = 0;  ///< The number of its first event in the file, from 1.
    std::uint32_t ended = 0;
    EventType end = EventType::invoke;  ///< `invoke` if nothing completed it.
    /// `result` is a `:confree/stray`: the result of a call that should have had none.
    bool stray = false;
    bool paired = false;  ///< `key` was taken from a `:value` of the form `[key value]`.

    [[nodiscard]] bool is_pending() const {
        return end == EventType::invoke || end == EventType::info;
    }
};

/// All that was read from a file. Its views point into the file's text, or into `storage`.
struct RecordedHistory {
    std::vector<RecordedCall> calls;  ///< In order of invocation.
    /// Includes the events of the nemesis, which injects faults and makes no calls.
    std::uint32_t events = 0;
    /// The lines that hold no part of an event, and more than brackets and spaces.
    std::size_t skipped_lines = 0;
    std::size_t first_skipped_line = 0;
    std::vector<std::string> notes;
    FormStorage storage;
};

InputError unknown_type(std::string_view type, std::size_t line);

/// Throws InputError if `calls` has reached `max_history_calls`.
void require_room_for_call(const std::vector<RecordedCall>& calls, std::size_t line);

/// Builds a RecordedHistory from events, by pairing each completion with the open call of its
/// process. Throws InputError for a completion without an open call, for a second open call of one
/// process, and for a completion whose operation or key is not that of its call.
class Recording {
public:
    explicit Recording(std::string_view text);

    /// Events must be added in the order in which they stand in the text.
    void add(const Event& event);
    void note(std::string sentence) { recorded_.notes.push_back(std::move(sentence)); }
    FormStorage& storage() { return recorded_.storage; }

    [[nodiscard]] std::uint32_t events() const { return recorded_.events; }
    [[nodiscard]] bool has_seen(std::string_view process) const;
    /// Whether the event invokes the operation that its process is already waiting for.
    [[nodiscard]] bool repeats_open_call(const Event& event) const;
    /// Whether the event repeats the completion of its process's last call.
    [[nodiscard]] bool repeats_last_return(const Event& event) const;
    RecordedHistory finish() &&;

private:
    void count_skipped_lines(std::string_view gap, std::size_t last_line);
    std::uint32_t& last_call_of(const Event& event);
    /// Null for a process that has not been seen.
    [[nodiscard]] const RecordedCall* find_last_call(std::string_view process) const;
    void complete(RecordedCall& call, const Event& event, EventType type) const;

    std::string_view text_;
    std::size_t covered_ = 0;  // The offset at which the last event ends.
    RecordedHistory recorded_;
    // One more than the index of each process's last call, or 0.
    std::unordered_map<long, std::uint32_t> last_by_number_;
    std::unordered_map<std::string, std::uint32_t> last_by_name_;
};

/// Reads EDN, JSON and the lines of a Jepsen log, in any mixture. Throws InputError.
RecordedHistory read_calls(std::string_view text);

}  // namespace confree::check::detail
