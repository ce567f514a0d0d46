// Parses a text that must be one number and nothing else, whatever the locale.
#pragma once

#include <charconv>
#include <concepts>
#include <limits>
#include <locale>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>

namespace confree::check::detail {

template <std::integral Number>
std::optional<Number> number_in(std::string_view text) {
    Number value{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
    return value;
}

/// Uses a stream, because libc++ has no floating-point `from_chars` before version 20.
template <std::floating_point Number>
std::optional<Number> number_in(std::string_view text) {
    if (text == "inf" || text == "infinity") return std::numeric_limits<Number>::infinity();
    std::istringstream stream{std::string(text)};
    stream.imbue(std::locale::classic());
    Number value{};
    if (!(stream >> std::noskipws >> value) || !stream.eof()) return std::nullopt;
    return value;
}

}  // namespace confree::check::detail
