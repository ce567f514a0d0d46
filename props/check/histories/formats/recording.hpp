// The calls in a history file, before a model gives them meaning. All text points into the file.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace confree::check::detail {

enum class EventType : std::uint8_t { invoke, ok, fail, info };

/// Each field is the text of an EDN form, or empty if the event lacks it.
struct Event {
    std::size_t line = 0;
    std::string_view process;
    std::string_view type;
    std::string_view function;
    std::string_view key;
    std::string_view value;
    std::string_view stray;  ///< The result of a call that should have had none.
};

struct RecordedCall {
    std::string_view process;
    std::string_view function;
    std::string_view key;
    std::string_view argument;  ///< The value of the invocation.
    std::string_view result;    ///< The value of the completion, or else its stray result.
    std::uint32_t line = 0;
    std::uint32_t end_line = 0;
    std::uint32_t invoked = 0;  ///< Counted in events.
    std::uint32_t ended = 0;
    EventType end = EventType::invoke;  ///< `invoke` if nothing completed it.
    bool stray = false;
};

/// Pairs each completion with the open call of its process. Throws InputError.
class Recording {
public:
    explicit Recording(std::size_t expected_calls) { calls_.reserve(expected_calls); }

    void add(const Event& event);
    /// Including those of the nemesis, which injects faults and makes no calls.
    [[nodiscard]] std::uint32_t events() const { return events_; }
    std::vector<RecordedCall> calls() && { return std::move(calls_); }

private:
    std::uint32_t& open_call_of(const Event& event);
    void complete(RecordedCall& call, const Event& event, EventType type) const;

    std::vector<RecordedCall> calls_;
    // One more than the index of each process's open call, or 0.
    std::unordered_map<long, std::uint32_t> open_by_number_;
    std::unordered_map<std::string, std::uint32_t> open_by_name_;
    std::uint32_t events_ = 0;
};

/// Reads Jepsen log lines or EDN, whichever the text is. Throws InputError.
std::vector<RecordedCall> read_calls(std::string_view text);

}  // namespace confree::check::detail
