#include "markup.hpp"

#include <confree/check/base/text_file.hpp>

#include <algorithm>

namespace confree::check::detail {
namespace {

bool starts_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }

}  // namespace

std::string shortened(std::string_view text, std::size_t characters) {
    auto line = printable(text.substr(0, 4 * (characters + 1)));
    std::size_t seen = 0;
    std::size_t last = 0;
    for (std::size_t at = 0; at < line.size(); ++at) {
        if (!starts_character(line[at])) continue;
        if (++seen > characters) return line.substr(0, last) + "…";
        last = at;
    }
    return line;
}

int label_width(std::string_view label) {
    return character_width *
           static_cast<int>(std::count_if(label.begin(), label.end(), starts_character));
}

std::string escaped(std::string_view text) {
    std::string out;
    for (const char c : text) {
        switch (c) {
            case '&': out += "&amp;"; break;
            case '<': out += "&lt;"; break;
            case '>': out += "&gt;"; break;
            case '"': out += "&quot;"; break;
            case '\'': out += "&#39;"; break;
            default: out += c;
        }
    }
    return out;
}

std::string html_line(std::string_view text, std::size_t characters) {
    return escaped(shortened(text, characters));
}

}  // namespace confree::check::detail
