// Integers as Clojure reads them: `16`, `0x10` and `2r10000` are one number, and may have a sign.
// The first two may end in `N`. A leading zero is not read: `010` is 8 to Clojure, but 10 to a
// program that pads its numbers.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace confree::check::detail {

/// Whether the form is an integer in base ten, of any size.
bool is_decimal(std::string_view form);

/// The one spelling of an integer of any size, in base ten. Empty if the form is no integer.
std::optional<std::string> canonical_integer(std::string_view form);

/// Empty unless the form is an integer that fits in a `long`.
std::optional<long> integer_of(std::string_view form);

}  // namespace confree::check::detail
