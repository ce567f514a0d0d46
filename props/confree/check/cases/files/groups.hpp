// The group that may end a list of calls or moves, and repeats for ever: `p1*2 (p2*6 p1*4)*`.
#pragma once

#include <cstddef>
#include <string_view>

#include "lines.hpp"

namespace confree::check::detail {

/// Reads the lines of one list. Its group may go on over several of them.
class GroupReader {
public:
    struct Parts {
        std::string_view once;
        std::string_view repeated;
    };

    /// The words of that line before the group, and those within it. Throws InputError.
    Parts split(const Line& line);
    /// After the last line. Throws InputError if the group is still open, or is empty.
    void finish() const;

private:
    std::size_t opened_on_ = 0;  // The line, or 0.
    bool is_closed_ = false;
    bool has_words_ = false;
};

}  // namespace confree::check::detail
