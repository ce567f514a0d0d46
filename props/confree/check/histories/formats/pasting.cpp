#include "pasting.hpp"

#include <string_view>

namespace confree::check::detail {
namespace {

constexpr std::string_view no_break_space = "\xC2\xA0";

// The length of the colour code at the front of the text, such as `ESC [ 1;32 m`, or 0.
std::size_t colour_length(std::string_view text) {
    if (!text.starts_with("\x1b[")) return 0;
    const auto end = text.find_first_not_of("0123456789;", 2);
    return end != text.npos && (text[end] == 'm' || text[end] == 'K') ? end + 1 : 0;
}

}  // namespace

void undo_pasting(std::string& text) {
    if (text.find('\x1b') == text.npos && text.find(no_break_space) == text.npos) return;
    std::size_t kept = 0;
    bool in_string = false;
    bool escaped = false;
    for (std::string_view rest = text; !rest.empty();) {
        if (const auto length = in_string ? 0 : colour_length(rest)) {
            rest.remove_prefix(length);
            continue;
        }
        const bool is_space = !in_string && rest.starts_with(no_break_space);
        const char c = is_space ? ' ' : rest.front();
        rest.remove_prefix(is_space ? no_break_space.size() : 1);
        in_string = c != '\n' && in_string != (c == '"' && !escaped);
        escaped = c == '\\' && !escaped;
        text[kept++] = c;
    }
    text.resize(kept);
}

}  // namespace confree::check::detail
