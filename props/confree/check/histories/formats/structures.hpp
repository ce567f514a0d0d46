// Events that are written as EDN maps or as JSON objects.
#pragma once

#include <string_view>

#include "edn.hpp"
#include "event.hpp"

namespace confree::check::detail {

/// Whether text that starts with `{` goes on as JSON does.
bool is_json_object(std::string_view text);

// Both readers consume what they read from the scanner, and throw InputError.

/// Reads an EDN map with its tags, or a JSON object.
Event read_structure(EdnScanner& scanner, FormStorage& storage);
Event read_json_object(EdnScanner& scanner, FormStorage& storage);

}  // namespace confree::check::detail
