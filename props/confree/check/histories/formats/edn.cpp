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
bool is_sequence(std::string_view form) { return form.starts_with('[') || form.starts_with('('); }
char closer_of(char opener) { return opener == '(' ? ')' : opener == '[' ? ']' : '}'; }

// Consumes a run of `\uNNNN` escapes, which may hold surrogate pairs, and returns it as UTF-8.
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

void require_room_to_nest(std::size_t depth, std::size_t line) {
    if (depth < max_nesting) return;
    throw InputError(fmt::format("nesting exceeds the limit of {}", max_nesting), line);
}

bool EdnScanner::skip_all_but_forms(std::size_t depth) {
    while (at_ < text_.size()) {
        const char c = text_[at_];
        if (kind_of(c) == Byte::space) {
            line_ += c == '\n' ? 1 : 0;
            ++at_;
        } else if (c == ';') {
            rest_of_line();
        } else if (c == '#' && rest().starts_with("#_")) {
            require_room_to_nest(depth, line_);
            at_ += 2;
            form(depth + 1);
        } else if (c != '>' || !skip_quotation_marks()) {
            return true;
        }
    }
    return false;
}

std::string_view EdnScanner::form(std::size_t depth) {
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
        require_room_to_nest(depth, line_);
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
    for (std::size_t tags = 0; tags < max_nesting; ++tags) {
        if (!more() || peek() != '#' || rest().starts_with("#{")) return;
        skip_token();
    }
}

std::string_view EdnScanner::rest_of_line() {
    const auto line = rest().substr(0, rest().find('\n'));
    at_ += line.size();
    return line;
}

void EdnScanner::skip(std::size_t bytes) {
    const auto passed = rest().substr(0, bytes);
    line_ += std::count(passed.begin(), passed.end(), '\n');
    at_ += passed.size();
}

bool EdnScanner::skip_quotation_marks() {
    const auto before = text_.substr(0, at_).find_last_not_of(" \t");
    if (before != std::string_view::npos && text_[before] != '\n') return false;
    at_ = std::min(text_.find_first_not_of("> \t", at_), text_.size());
    return true;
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

// Skips a form that starts with `#`: a set, a tagged form, or what Clojure prints beyond EDN,
// namely `#"regex"`, `#'var`, `##Inf` and `#<Object>`.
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
    const bool is_set = rest().starts_with("#{");
    skip_token();
    if (!marks_a_form) return;
    require_room_to_nest(depth, line_);
    form(is_set ? depth : depth + 1);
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
    if (auto digits = canonical_integer(form)) return std::move(*digits);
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
        "expected a decimal or hexadecimal integer, string, keyword, boolean or nil, found " +
            excerpt(form),
        line);
}

std::optional<std::pair<std::string_view, std::string_view>> pair_in(std::string_view form,
                                                                     std::size_t line) {
    if (!is_sequence(form)) return std::nullopt;
    std::array<std::string_view, 2> pair;
    EdnScanner scanner(form, line);
    const auto all = scanner.open();
    for (auto& element : pair) {
        if (!scanner.has_element(all)) return std::nullopt;
        element = scanner.form();
    }
    if (scanner.has_element(all)) return std::nullopt;
    return std::pair(pair[0], pair[1]);
}

std::string canonical_form(std::string_view form, std::size_t line) {
    if (!is_sequence(form)) return canonical_scalar(form, line);
    std::string joined = "[";
    EdnScanner scanner(form, line);
    for (const auto all = scanner.open(); scanner.has_element(all);) {
        const auto scalar = canonical_scalar(scanner.form(), line);
        joined += fmt::format("{} {}", scalar.size(), scalar);
    }
    return joined;
}

}  // namespace confree::check::detail
