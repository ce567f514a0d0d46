#include "describe.hpp"

#include "text_file.hpp"

namespace confree::check {

std::string json_string(std::string_view text) {
    // Backslashes are doubled first, so that the `\xNN` of an unprintable byte differs from those
    // four characters in the text.
    std::string unambiguous;
    for (const char c : text) unambiguous.append(c == '\\' ? 2 : 1, c);
    std::string json = "\"";
    for (const char c : printable(unambiguous)) {
        if (c == '"' || c == '\\') json += '\\';
        json += c;
    }
    return json + '"';
}

}  // namespace confree::check
