#include "groups.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>

#include <algorithm>

namespace confree::check::detail {

GroupReader::Parts GroupReader::split(const Line& line) {
    std::string_view rest = line.rest;
    const auto take_to_bracket = [&] {
        const std::string_view taken = rest.substr(0, rest.find_first_of("()"));
        rest.remove_prefix(taken.size());
        return taken;
    };
    const auto fail = [&](const std::string& cause) { throw InputError(cause, line.number); };
    Parts parts;
    if (opened_on_ == 0) {
        parts.once = take_to_bracket();
        if (rest.empty()) return parts;
        if (rest.starts_with(')')) fail("')' has no '(' before it");
        opened_on_ = line.number;
        rest.remove_prefix(1);
    }
    if (!is_closed_) {
        std::string_view words = parts.repeated = take_to_bracket();
        has_words_ = has_words_ || !next_word(words).empty();
        if (rest.empty()) return parts;
        if (rest.starts_with('(')) fail("a group cannot hold another");
        if (const auto end = next_word(rest); end != ")*")
            fail(fmt::format("a group repeats for ever, and so ends in ')*', not in {}",
                             excerpt(end)));
        is_closed_ = true;
    }
    if (const auto word = next_word(rest); !word.empty())
        fail(fmt::format("{} follows a group that repeats for ever, and so would never be reached",
                         excerpt(word)));
    return parts;
}

void GroupReader::finish() const {
    if (opened_on_ == 0) return;
    if (!is_closed_) throw InputError("'(' begins a group that no ')*' ends", opened_on_);
    if (!has_words_) throw InputError("the group is empty", opened_on_);
}

}  // namespace confree::check::detail
