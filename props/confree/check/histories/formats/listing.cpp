#include "listing.hpp"

#include <confree/check/base/numbers.hpp>

#include <algorithm>
#include <optional>
#include <tuple>

namespace confree::check::detail {
namespace {

struct ListedCall {
    std::uint64_t invoked;
    std::uint64_t returned;
    RecordedCall call;
};

std::string_view stripped(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t\r"), text.size()));
    return text.substr(0, text.find_last_not_of(" \t\r") + 1);
}

std::string_view take_until(std::string_view& text, std::string_view mark) {
    const auto piece = text.substr(0, text.find(mark));
    text.remove_prefix(std::min(piece.size() + mark.size(), text.size()));
    return stripped(piece);
}

bool says_nothing(std::string_view line) {
    return line.empty() || line.starts_with('#') || line.starts_with(';');
}

std::optional<ListedCall> listed_call(std::string_view line) {
    const auto invoked = number_in<std::uint64_t>(take_until(line, "to"));
    const auto returned = number_in<std::uint64_t>(take_until(line, ":"));
    const RecordedCall call{.process = take_until(line, "'s"),
                            .function = take_until(line, "→"),
                            .result = stripped(line),
                            .end = EventType::ok};
    if (!invoked || !returned || call.function.empty() || call.result.empty()) return std::nullopt;
    return ListedCall{*invoked, *returned, call};
}

}  // namespace

bool is_listing(std::string_view text) {
    while (!text.empty() && text.front() != '{' && text.front() != '[') {
        const auto line = take_until(text, "\n");
        if (!says_nothing(line)) return listed_call(line).has_value();
    }
    return false;
}

RecordedHistory read_listing(std::string_view text) {
    RecordedHistory recorded;
    std::vector<RecordedCall> calls;
    // At equal times invocations go first, since such calls overlap.
    std::vector<std::tuple<std::uint64_t, bool, std::size_t>> events;
    for (std::uint32_t number = 1; !text.empty(); ++number) {
        const auto line = take_until(text, "\n");
        if (says_nothing(line)) {
            if (!line.empty() && recorded.skipped_lines++ == 0)
                recorded.first_skipped_line = number;
            continue;
        }
        auto listed = listed_call(line);
        if (!listed) {
            throw InputError(
                "expected a call such as \"4 to 9: p2's read → 0\", found " + excerpt(line),
                number);
        }
        if (listed->returned < listed->invoked)
            throw InputError("the call returns before it is invoked", number);
        require_room_for_call(calls, number);
        listed->call.line = listed->call.end_line = number;
        events.emplace_back(listed->invoked, false, calls.size());
        events.emplace_back(listed->returned, true, calls.size());
        calls.push_back(listed->call);
    }
    std::sort(events.begin(), events.end());
    for (const auto& [time, returns, index] : events)
        (returns ? calls[index].ended : calls[index].invoked) = ++recorded.events;
    std::sort(calls.begin(), calls.end(),
              [](const auto& a, const auto& b) { return a.invoked < b.invoked; });
    recorded.calls = std::move(calls);
    return recorded;
}

}  // namespace confree::check::detail
