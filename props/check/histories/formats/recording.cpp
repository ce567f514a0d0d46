#include "recording.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>

#include <utility>

#include "edn.hpp"
#include "limits.hpp"

namespace confree::check::detail {
namespace {

EventType type_of(const Event& event) {
    if (event.type == ":invoke") return EventType::invoke;
    if (event.type == ":ok") return EventType::ok;
    if (event.type == ":fail") return EventType::fail;
    if (event.type == ":info") return EventType::info;
    throw InputError(
        fmt::format("unknown type {}; expected :invoke, :ok, :fail or :info", excerpt(event.type)),
        event.line);
}

void require(std::string_view field, std::string_view name, const Event& event) {
    if (field.empty() || field == "nil") {
        throw InputError(fmt::format("the event has no {}", name), event.line);
    }
}

}  // namespace

void Recording::add(const Event& event) {
    ++events_;
    require(event.process, ":process", event);
    if (event.process == ":nemesis" || event.process == "\"nemesis\"") return;
    require(event.type, ":type", event);
    const auto type = type_of(event);
    require(event.function, ":f", event);

    auto& open = open_call_of(event);
    if (type != EventType::invoke) {
        if (open == 0) {
            throw InputError(fmt::format("a return without a call: process {} has no open call",
                                         excerpt(event.process)),
                             event.line);
        }
        complete(calls_[std::exchange(open, 0) - 1], event, type);
        return;
    }
    if (open != 0) {
        throw InputError(fmt::format("process {} makes a call while that of line {} is still open",
                                     excerpt(event.process), calls_[open - 1].line),
                         event.line);
    }
    if (calls_.size() == max_history_calls) {
        throw InputError(
            fmt::format("the history exceeds the limit of {} calls", max_history_calls),
            event.line);
    }
    calls_.push_back({.process = event.process,
                      .function = event.function,
                      .key = event.key,
                      .argument = event.value,
                      .line = static_cast<std::uint32_t>(event.line),
                      .invoked = events_});
    open = static_cast<std::uint32_t>(calls_.size());
}

std::uint32_t& Recording::open_call_of(const Event& event) {
    if (const auto number = integer_of(event.process)) return open_by_number_[*number];
    return open_by_name_[canonical_scalar(event.process, event.line)];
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
    call.end_line = static_cast<std::uint32_t>(event.line);
    call.ended = events_;
    call.end = type;
}

}  // namespace confree::check::detail
