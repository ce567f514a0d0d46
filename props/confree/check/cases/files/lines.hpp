// The first pass over a case file: lines of lower-case words, without comments.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace confree::check::detail {

/// A line that holds at least one word.
struct Line {
    std::size_t number = 0;
    std::string_view keyword;
    std::string_view rest;
};

/// Lower-cases ASCII, and turns tabs, no-break spaces and the like into spaces.
std::string normalised(std::string_view text);

/// Takes the next word from the front. Empty at the end.
std::string_view next_word(std::string_view& text);

/// Takes the next line with words from the front. False at the end.
bool next_line(std::string_view& text, Line& line);

/// Any text as one word: `%20` stands for a space, and `%` alone for no text.
std::string as_word(std::string_view text);
/// Empty if it is no such word.
std::optional<std::string> from_word(std::string_view word);

}  // namespace confree::check::detail
