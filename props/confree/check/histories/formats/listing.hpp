// Reads a listing, the format in which a stress test saves the history of a user's object. It has
// one call per line, with the times of its invocation and return: `4 to 9: p2's deposit1 → true`.
#pragma once

#include <string_view>

#include "recording.hpp"

namespace confree::check::detail {

bool is_listing(std::string_view text);

/// A call's function is the name of its operation, and its result is as `describe` gives it.
/// Throws InputError.
RecordedHistory read_listing(std::string_view text);

}  // namespace confree::check::detail
