#include "lines.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace confree::check::detail {

std::string normalised(std::string_view text) {
    // No-break, narrow no-break, ideographic and zero-width spaces, and a stray byte-order mark.
    static constexpr std::array<std::string_view, 5> spaces{
        "\xC2\xA0", "\xE2\x80\xAF", "\xE3\x80\x80", "\xE2\x80\x8B", "\xEF\xBB\xBF"};
    constexpr char dos_end_of_file = 0x1A;
    std::string plain(text);
    for (std::size_t at = 0; at < plain.size(); ++at) {
        char& c = plain[at];
        if (c >= 'A' && c <= 'Z') {
            c = static_cast<char>(c - 'A' + 'a');
        } else if (c == '\t' || c == '\r' || c == '\v' || c == '\f' || c == dos_end_of_file) {
            c = ' ';
        } else if (static_cast<unsigned char>(c) >= 0x80) {
            for (const auto space : spaces) {
                if (text.substr(at).starts_with(space)) std::fill_n(&c, space.size(), ' ');
            }
        }
    }
    return plain;
}

std::string_view next_word(std::string_view& text) {
    std::size_t first = 0;
    while (first < text.size() && text[first] == ' ') ++first;
    std::size_t end = first;
    while (end < text.size() && text[end] != ' ') ++end;
    const auto word = text.substr(first, end - first);
    text.remove_prefix(end);
    return word;
}

bool next_line(std::string_view& text, Line& line) {
    while (!text.empty()) {
        ++line.number;
        line.rest = text.substr(0, text.find('\n'));
        text.remove_prefix(std::min(text.size(), line.rest.size() + 1));
        line.rest = line.rest.substr(0, line.rest.find('#'));
        line.keyword = next_word(line.rest);
        if (!line.keyword.empty()) return true;
    }
    return false;
}

std::string as_word(std::string_view text) {
    constexpr std::string_view digits = "0123456789abcdef";
    std::string word = text.empty() ? "%" : "";
    for (const unsigned char c : text) {
        if (c > ' ' && c < 0x7F && c != '%' && c != '#') {
            word += static_cast<char>(c);
        } else {
            word += {'%', digits[c / 16], digits[c % 16]};
        }
    }
    return word;
}

std::optional<std::string> from_word(std::string_view word) {
    std::string text;
    for (std::size_t at = word == "%" ? 1 : 0; at < word.size(); ++at) {
        auto byte = static_cast<unsigned char>(word[at]);
        if (byte == '%') {
            const auto digits = word.substr(at + 1, 2);
            const char* end = digits.data() + digits.size();
            if (digits.size() != 2 || std::from_chars(digits.data(), end, byte, 16).ptr != end)
                return std::nullopt;
            at += 2;
        }
        if (byte == 0) return std::nullopt;
        text += static_cast<char>(byte);
    }
    return text;
}

}  // namespace confree::check::detail
