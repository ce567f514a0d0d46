#include "edn.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>

#include <algorithm>
#include <array>
#include <charconv>

namespace confree::check::detail {
namespace {

enum class Byte : unsigned char { token, space, punctuation };

constexpr auto byte_kinds = [] {
    std::array<Byte, 256> kinds{};
    for (const unsigned char c : std::string_view(" \t\n\r\f\v,")) kinds[c] = Byte::space;
    for (const unsigned char c : std::string_view("()[]{}\";")) kinds[c] = Byte::punctuation;
    return kinds;
}();

Byte kind_of(char c) { return byte_kinds[static_cast<unsigned char>(c)]; }
bool is_closer(char c) { return c == ')' || c == ']' || c == '}'; }
char closer_of(char opener) { return opener == '(' ? ')' : opener == '[' ? ']' : '}'; }

// Without a plus sign or a big-integer suffix. Clojure reads a leading zero as octal.
std::optional<std::string_view> decimal(std::string_view form) {
    if (form.ends_with('N')) form.remove_suffix(1);
    const auto digits = form.substr(form.starts_with('-') || form.starts_with('+') ? 1 : 0);
    const auto is_digit = [](char c) { return '0' <= c && c <= '9'; };
    if (digits.empty() || !std::all_of(digits.begin(), digits.end(), is_digit)) return std::nullopt;
    if (digits[0] == '0' && digits.size() > 1) return std::nullopt;
    return form[0] == '-' && digits != "0" ? form : digits;
}

// Takes a run of `\uNNNN`, which may hold surrogate pairs, and gives it as UTF-8.
std::string take_code_units(std::string_view& rest, std::size_t line) {
    // The space keeps a leading U+FEFF from being taken for a byte-order mark.
    std::string utf16("\xFE\xFF\0 ", 4);
    for (; rest.starts_with("\\u"); rest.remove_prefix(6)) {
        const auto hex = rest.substr(2, 4);
        unsigned unit = 0;
        if (std::from_chars(hex.begin(), hex.end(), unit, 16).ptr - hex.begin() != 4) {
            throw InputError("bad escape " + excerpt(rest.substr(0, 6)) + " in a string", line);
        }
        if (unit < 0x80) {
            if (utf16.size() > 4) break;
            rest.remove_prefix(6);
            return {static_cast<char>(unit)};
        }
        utf16 += {static_cast<char>(unit >> 8), static_cast<char>(unit)};
    }
    return decode_text(std::move(utf16)).substr(1);
}

}  // namespace

bool EdnScanner::more(std::size_t depth) {
    while (at_ < text_.size()) {
        const char c = text_[at_];
        if (kind_of(c) == Byte::space) {
            line_ += c == '\n' ? 1 : 0;
            ++at_;
        } else if (c == ';') {
            rest_of_line();
        } else if (c == '#' && rest().starts_with("#_")) {
            at_ += 2;
            form(depth + 1);
        } else {
            return true;
        }
    }
    return false;
}

std::string_view EdnScanner::form(std::size_t depth) {
    if (depth > max_nesting) {
        throw InputError(fmt::format("nesting exceeds the limit of {}", max_nesting), line_);
    }
    const auto line = line_;
    if (!more(depth)) throw InputError("the text ends where a value should follow", line);
    const auto begin = at_;
    const char c = peek();
    if (c == '"') {
        skip_string();
    } else if (c == '#') {
        skip_dispatch(depth);
    } else if (kind_of(c) == Byte::token) {
        at_ += c == '\\' && at_ + 1 < text_.size() && text_[at_ + 1] != '\n' ? 2 : 1;
        skip_token();
    } else if (is_closer(c)) {
        throw InputError(fmt::format("expected a value, found '{}'", c), line_);
    } else {
        for (const auto collection = open(); has_element(collection, depth + 1);) form(depth + 1);
    }
    return text_.substr(begin, at_ - begin);
}

bool EdnScanner::has_element(const Collection& collection, std::size_t depth) {
    if (!more(depth)) {
        throw InputError(
            fmt::format("this '{}' is never closed; the file may be truncated", collection.opener),
            collection.line);
    }
    if (!is_closer(peek())) return true;
    if (peek() != closer_of(collection.opener)) {
        throw InputError(fmt::format("'{}' does not close the '{}' of line {}", peek(),
                                     collection.opener, collection.line),
                         line_);
    }
    ++at_;
    return false;
}

void EdnScanner::skip_tags() {
    while (more() && peek() == '#' && !rest().starts_with("#{")) skip_token();
}

std::string_view EdnScanner::rest_of_line() {
    const auto line = rest().substr(0, rest().find('\n'));
    at_ += line.size();
    return line;
}

void EdnScanner::skip_token() {
    auto at = at_;
    while (at < text_.size() && kind_of(text_[at]) == Byte::token) ++at;
    at_ = at;
}

void EdnScanner::skip_string() {
    const auto begin = at_;
    for (bool escaped = true; escaped;) {
        at_ = text_.find('"', at_ + 1);
        if (at_ == std::string_view::npos) {
            throw InputError("this string is never closed; the file may be truncated", line_);
        }
        escaped = (at_ - text_.find_last_not_of('\\', at_ - 1)) % 2 == 0;
    }
    const auto string = text_.substr(begin, ++at_ - begin);
    if (string.find('\n') == std::string_view::npos) return;
    line_ += std::count(string.begin(), string.end(), '\n');
}

// A set, a tagged form, or what Clojure prints beyond EDN: `#"regex"`, `#'var`, `##Inf`,
// `#<Object>`.
void EdnScanner::skip_dispatch(std::size_t depth) {
    if (rest().starts_with("#<")) {
        int unclosed = 0;
        while (++at_ < text_.size() && peek() != '\n') {
            unclosed += peek() == '<' ? 1 : peek() == '>' ? -1 : 0;
            if (unclosed == 0) break;
        }
        if (unclosed != 0 || at_ == text_.size())
            throw InputError("this '#<' is never closed", line_);
        ++at_;
        return;
    }
    const bool marks_a_form = !rest().starts_with("##") && !rest().starts_with("#'");
    skip_token();
    if (marks_a_form) form(depth + 1);
}

std::optional<long> integer_of(std::string_view form) {
    const auto digits = decimal(form);
    long value = 0;
    if (!digits || std::from_chars(digits->begin(), digits->end(), value).ec != std::errc()) {
        return std::nullopt;
    }
    return value;
}

std::string string_of(std::string_view form, std::size_t line) {
    if (!form.starts_with('"')) throw InputError("expected a string, found " + excerpt(form), line);
    std::string text;
    for (auto rest = form.substr(1, form.size() - 2);;) {
        const auto plain = rest.substr(0, rest.find('\\'));
        text += plain;
        rest.remove_prefix(plain.size());
        if (rest.empty()) return text;
        if (rest.starts_with("\\u")) {
            text += take_code_units(rest, line);
            continue;
        }
        const auto known = std::string_view("\"\\/ntrbf").find(rest[1]);
        if (known == std::string_view::npos) {
            throw InputError("bad escape " + excerpt(rest.substr(0, 2)) + " in a string", line);
        }
        text += "\"\\/\n\t\r\b\f"[known];
        rest.remove_prefix(2);
    }
}

std::string canonical_scalar(std::string_view form, std::size_t line) {
    if (const auto digits = decimal(form)) return std::string(*digits);
    if (form.starts_with('"')) return '"' + string_of(form, line);
    if (form == "nil" || form == "true" || form == "false" || form.starts_with(':')) {
        return std::string(form);
    }
    if (form.size() > 1 && form[0] == '#' &&
        std::string_view("#'<\"{").find(form[1]) == form.npos) {
        const auto tag_end = std::find_if(form.begin(), form.end(),
                                          [](char c) { return kind_of(c) != Byte::token; });
        const auto marked = EdnScanner({tag_end, form.end()}, line).form();
        return std::string(form.begin(), tag_end) + ' ' + canonical_scalar(marked, line);
    }
    throw InputError(
        "expected a decimal integer, string, keyword, boolean or nil, found " + excerpt(form),
        line);
}

}  // namespace confree::check::detail
