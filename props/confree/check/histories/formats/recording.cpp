#include "recording.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>

#include <algorithm>
#include <cctype>
#include <utility>

#include "edn.hpp"
#include "limits.hpp"

namespace confree::check::detail {
namespace {

constexpr std::string_view mere_layout = " \t\r\n[](),>";

EventType type_of(const Event& event) {
    if (event.type == ":invoke") return EventType::invoke;
    if (event.type == ":ok") return EventType::ok;
    if (event.type == ":fail") return EventType::fail;
    if (event.type == ":info") return EventType::info;
    throw unknown_type(event.type, event.line);
}

void require(std::string_view field, std::string_view name, const Event& event) {
    if (field.empty() || field == "nil") {
        throw InputError(fmt::format("the event has no {}", name), event.line);
    }
}

// As in `c3` or `client-1`, and unlike a fraction or a piece of a log's prefix.
bool is_bare_name(std::string_view word) {
    const auto is_letter = [](unsigned char c) { return std::isalpha(c) != 0 || c >= 0x80; };
    return std::any_of(word.begin(), word.end(), is_letter) && !word.starts_with(':') &&
           !word.starts_with("jepsen.") && word.find_first_of("()[]{}\"") == word.npos;
}

}  // namespace

InputError unknown_type(std::string_view type, std::size_t line) {
    return InputError(
        fmt::format("unknown type {}; expected :invoke, :ok, :fail or :info", excerpt(type)), line);
}

void require_room_for_call(const std::vector<RecordedCall>& calls, std::size_t line) {
    if (calls.size() < max_history_calls) return;
    throw InputError(fmt::format("the history exceeds the limit of {} calls", max_history_calls),
                     line);
}

Recording::Recording(std::string_view text) : text_(text) {
    constexpr std::size_t typical_bytes_per_call = 64;
    recorded_.calls.reserve(std::min(text.size() / typical_bytes_per_call, max_history_calls));
}

// Skipped lines are counted from the gaps between events, so no reader can drop a line without the
// count showing it. `gap` holds whole lines, except that it may start in the line of the event
// before it. `last_line` is the number of its last line.
void Recording::count_skipped_lines(std::string_view gap, std::size_t last_line) {
    if (recorded_.events > 0) gap.remove_prefix(std::min(gap.find('\n'), gap.size()));
    for (auto at = gap.find_first_not_of(mere_layout); at != gap.npos;
         at = gap.find_first_not_of(mere_layout, gap.find('\n', at))) {
        if (recorded_.skipped_lines++ > 0) continue;
        recorded_.first_skipped_line = last_line - std::count(gap.begin() + at, gap.end(), '\n');
    }
}

const RecordedCall* Recording::find_last_call(std::string_view process) const {
    const auto in = [&](const auto& table, const auto& key) {
        const auto found = table.find(key);
        return found == table.end() ? nullptr : &recorded_.calls[found->second - 1];
    };
    if (const auto number = integer_of(process)) return in(last_by_number_, *number);
    // A string is kept without its closing quote.
    if (process.size() > 1 && process.starts_with('"')) process.remove_suffix(1);
    return in(last_by_name_, canonical_integer(process).value_or(std::string(process)));
}

bool Recording::has_seen(std::string_view process) const {
    return find_last_call(process) != nullptr;
}

bool Recording::repeats_open_call(const Event& event) const {
    const auto* call = find_last_call(event.process);
    return call != nullptr && call->end == EventType::invoke && event.type == ":invoke" &&
           event.function == call->function &&
           (event.value.empty() || event.value == call->argument);
}

bool Recording::repeats_last_return(const Event& event) const {
    const auto* call = find_last_call(event.process);
    return call != nullptr && call->end != EventType::invoke && is_type(event.type) &&
           type_of(event) == call->end && event.function == call->function &&
           event.value == call->result;
}

RecordedHistory Recording::finish() && {
    const auto gap = text_.substr(covered_);
    if (gap.find_first_not_of(mere_layout) != gap.npos)
        count_skipped_lines(gap, 1 + std::count(text_.begin(), text_.end(), '\n'));
    return std::move(recorded_);
}

void Recording::add(const Event& event) {
    const std::size_t begin = event.source.data() - text_.data();
    const auto gap = text_.substr(covered_, begin - covered_);
    if (const auto end = gap.size() > 1 ? gap.rfind('\n') : 0; end != gap.npos && end > 0)
        count_skipped_lines(gap.substr(0, end), event.line - 1);
    covered_ = begin + event.source.size();
    ++recorded_.events;

    auto& calls = recorded_.calls;
    require(event.process, ":process", event);
    if (is_nemesis(event.process)) return;
    require(event.type, ":type", event);
    const auto type = type_of(event);
    require(event.function, ":f", event);

    auto& last = last_call_of(event);
    const bool is_open = last != 0 && calls[last - 1].end == EventType::invoke;
    if (type != EventType::invoke) {
        if (!is_open) {
            throw InputError(fmt::format("a return without a call: process {} has no open call",
                                         excerpt(event.process)),
                             event.line);
        }
        complete(calls[last - 1], event, type);
        return;
    }
    if (is_open) {
        throw InputError(fmt::format("process {} makes a call while that of line {} is still open",
                                     excerpt(event.process), calls[last - 1].line),
                         event.line);
    }
    require_room_for_call(calls, event.line);
    calls.push_back({.process = event.process,
                     .function = event.function,
                     .key = event.key,
                     .argument = event.value,
                     .line = static_cast<std::uint32_t>(event.line),
                     .invoked = recorded_.events});
    last = static_cast<std::uint32_t>(calls.size());
}

std::uint32_t& Recording::last_call_of(const Event& event) {
    if (const auto number = integer_of(event.process)) return last_by_number_[*number];
    if (const auto digits = canonical_integer(event.process)) return last_by_name_[*digits];
    if (is_bare_name(event.process)) return last_by_name_[std::string(event.process)];
    if (std::string_view("\":#").find(event.process[0]) == std::string_view::npos &&
        event.process.find_first_not_of("0123456789") != std::string_view::npos) {
        throw InputError(
            "expected a process, such as 3, :writer or c1, found " + excerpt(event.process),
            event.line);
    }
    return last_by_name_[canonical_scalar(event.process, event.line)];
}

void Recording::complete(RecordedCall& call, const Event& event, EventType type) const {
    const auto mismatch = [&](std::string_view name, std::string_view here,
                              std::string_view there) {
        return InputError(
            fmt::format("the return has {} {}, but its call on line {} has {}", name, excerpt(here),
                        call.line, there.empty() ? "none" : excerpt(there)),
            event.line);
    };
    if (event.function != call.function) throw mismatch(":f", event.function, call.function);
    if (!event.key.empty() && event.key != call.key &&
        (call.key.empty() ||
         canonical_scalar(event.key, event.line) != canonical_scalar(call.key, call.line))) {
        throw mismatch(":key", event.key, call.key);
    }
    call.stray = event.value.empty() && !event.stray.empty();
    call.result = call.stray ? event.stray : event.value;
    call.cause = event.cause;
    call.end_line = static_cast<std::uint32_t>(event.line);
    call.ended = recorded_.events;
    call.end = type;
}

}  // namespace confree::check::detail
