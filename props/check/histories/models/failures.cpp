#include "failures.hpp"

#include <algorithm>
#include <cctype>
#include <initializer_list>

namespace confree::check::detail {
namespace {

// Logs print a string without its quotes, and Java spells `connection-refused` as
// "Connection refused (connect failed)".
bool starts_with_name(std::string_view text, std::string_view name) {
    const auto matches = [](char wanted, unsigned char c) {
        return wanted == std::tolower(c) || (wanted == '-' && (c == '_' || c == ' '));
    };
    if (text.size() < name.size() || !std::equal(name.begin(), name.end(), text.begin(), matches))
        return false;
    const unsigned char next = text.size() > name.size() ? text[name.size()] : ' ';
    return std::isalnum(next) == 0 && next != '-' && next != '_';
}

}  // namespace

std::string_view cause_of(const RecordedCall& call) {
    if (!call.cause.empty() && call.cause != "nil") return call.cause;
    return call.result.starts_with(':') || call.result.starts_with('"') ? call.result : "";
}

Failure failure_of(const RecordedCall& call) {
    auto cause = cause_of(call);
    if (cause.empty()) return Failure::compared;
    cause.remove_prefix(std::min(cause.find_first_not_of("[( \t\n:\""), cause.size()));
    const auto is_among = [&](std::initializer_list<std::string_view> names) {
        return std::any_of(names.begin(), names.end(),
                           [&](std::string_view name) { return starts_with_name(cause, name); });
    };
    if (is_among({"precondition-failed", "key-does-not-exist"})) return Failure::compared;
    return is_among({"temporarily-unavailable", "node-not-found", "not-supported",
                     "malformed-request", "abort", "txn-conflict", "connection-refused"})
               ? Failure::never_ran
               : Failure::unclear;
}

bool has_timed_out(const RecordedCall& call) {
    return call.result == ":timed-out" ||
           (call.end == EventType::fail && call.result == "\"timed-out\"" &&
            call.argument != call.result);
}

}  // namespace confree::check::detail
