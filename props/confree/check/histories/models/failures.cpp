#include "failures.hpp"

#include <confree/check/histories/formats/integers.hpp>

#include <algorithm>
#include <array>
#include <cctype>
#include <optional>

namespace confree::check::detail {
namespace {

struct KnownCause {
    std::string_view name;
    Failure failure;
    std::optional<long> code;  ///< Its number in Maelstrom's protocol.
};

// Maelstrom's `timeout` (0) and `crash` (13) are indefinite: the call may or may not have run.
constexpr std::array<KnownCause, 11> known_causes{{
    {"key-does-not-exist", Failure::compared, 20},
    {"precondition-failed", Failure::compared, 22},
    {"node-not-found", Failure::never_ran, 1},
    {"not-supported", Failure::never_ran, 10},
    {"temporarily-unavailable", Failure::never_ran, 11},
    {"malformed-request", Failure::never_ran, 12},
    {"abort", Failure::never_ran, 14},
    {"key-already-exists", Failure::never_ran, 21},
    {"txn-conflict", Failure::never_ran, 30},
    {"connection-refused", Failure::never_ran},
    {"no-client", Failure::never_ran},  // Jepsen could not open a client to make the call.
}};

// An error code is a number that stands alone, or first in a vector. A number that starts a
// sentence, as in `11 nodes are down`, is not a code.
std::optional<long> error_code_in(std::string_view cause) {
    constexpr std::string_view spaces = " \t\r\n,";
    if (cause.starts_with('[') || cause.starts_with('(')) {
        cause.remove_prefix(std::min(cause.find_first_not_of(spaces, 1), cause.size()));
        return integer_of(cause.substr(0, cause.find_first_of(" \t\r\n,\"[]{()")));
    }
    cause = cause.substr(0, cause.find(';'));
    return integer_of(cause.substr(0, cause.find_last_not_of(spaces) + 1));
}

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
    const auto code = error_code_in(cause);
    cause.remove_prefix(std::min(cause.find_first_not_of("[( \t\r\n:\""), cause.size()));
    for (const auto& known : known_causes) {
        if (code ? code == known.code : starts_with_name(cause, known.name)) return known.failure;
    }
    return Failure::unclear;
}

bool has_timed_out(const RecordedCall& call) {
    return call.result == ":timed-out" ||
           (call.end == EventType::fail && call.result == "\"timed-out\"" &&
            call.argument != call.result);
}

}  // namespace confree::check::detail
