// Shortening and escaping text from the input, so that it is safe in HTML or SVG.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace confree::check::detail {

/// Labels are set in a monospaced font, so their width is known without measuring.
inline constexpr int character_width = 8;

/// One printable line of at most `characters`, ending in an ellipsis if it was cut. Not escaped.
std::string shortened(std::string_view text, std::size_t characters);

/// The width in pixels of a result of `shortened`.
int label_width(std::string_view label);

/// Safe as element content and in a quoted attribute.
std::string escaped(std::string_view text);

/// `escaped(shortened(…))`.
std::string html_line(std::string_view text, std::size_t characters);

}  // namespace confree::check::detail
