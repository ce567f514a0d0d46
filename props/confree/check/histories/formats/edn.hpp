// Just enough of EDN, Clojure's data notation, to step over any form and to compare the simple
// ones. A form is the text of one value, such as `7`, `:read` or `[1 2]`.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "integers.hpp"

namespace confree::check::detail {

/// The deepest nesting of brackets and tags within one value.
inline constexpr std::size_t max_nesting = 200;

/// Throws InputError if `depth` has reached `max_nesting`, so that no further level may open.
void require_room_to_nest(std::size_t depth, std::size_t line);

/// Cuts text into forms without copying it, and counts lines for error messages. A scanner is cheap
/// to copy, which is how callers look ahead. Throws InputError for malformed text.
///
/// To go through the elements of a collection, once `peek` shows its opening bracket:
///
///     for (const auto all = scanner.open(); scanner.has_element(all);) use(scanner.form());
class EdnScanner {
public:
    explicit EdnScanner(std::string_view text, std::size_t first_line = 1)
        : text_(text), line_(first_line) {}

    /// Skips spaces, commas, comments, discarded forms and the `>` of quoted lines, and says
    /// whether anything is left.
    bool more() { return more(0); }
    /// The next form, with its tags.
    std::string_view form() { return form(0); }
    /// Skips tags such as `#jepsen.history.Op`, up to the form that they mark.
    void skip_tags();
    /// The rest of the current line, without its end.
    std::string_view rest_of_line();
    /// Steps over text that something else has read.
    void skip(std::size_t bytes);

    /// An opening bracket that `open` has consumed. `has_element` needs it to find the matching
    /// end.
    struct Collection {
        char opener;
        std::size_t line;
    };
    Collection open() { return {text_[at_++], line_}; }
    /// Whether another element follows. If not, it consumes the closing bracket.
    bool has_element(const Collection& collection) { return has_element(collection, 0); }

    /// The next character. Valid only after `more` has returned true.
    [[nodiscard]] char peek() const { return text_[at_]; }
    [[nodiscard]] std::string_view rest() const { return text_.substr(at_); }
    [[nodiscard]] std::size_t line() const { return line_; }

private:
    // The fast path: nearly always, a form follows at once or after a space or a comma.
    bool more(std::size_t depth) {
        auto at = at_;
        while (at < text_.size() && (text_[at] == ' ' || text_[at] == ',')) ++at;
        at_ = at;
        const char c = at < text_.size() ? text_[at] : ' ';
        return (c > ' ' && c != ';' && c != '#' && c != '>') || skip_all_but_forms(depth);
    }
    bool skip_all_but_forms(std::size_t depth);
    std::string_view form(std::size_t depth);
    bool has_element(const Collection& collection, std::size_t depth);
    bool skip_quotation_marks();
    void skip_token();
    void skip_string();
    void skip_dispatch(std::size_t depth);

    std::string_view text_;
    std::size_t at_ = 0;
    std::size_t line_;
};

/// The contents of a form that is a string.
std::string string_of(std::string_view form, std::size_t line);

/// One spelling for each integer, string, keyword, boolean and nil, tagged or not. Other forms are
/// refused, because comparing their text could tell equal values apart.
std::string canonical_scalar(std::string_view form, std::size_t line);

/// The forms in a vector or a list of two. Empty for any other form.
std::optional<std::pair<std::string_view, std::string_view>> pair_in(std::string_view form,
                                                                     std::size_t line);

/// The same spelling for equal scalars, and for equal vectors or lists of them.
std::string canonical_form(std::string_view form, std::size_t line);

}  // namespace confree::check::detail
