// The parts of a log's line that a logger or the JVM writes: levels, names and stack frames.
#pragma once

#include <string_view>

namespace confree::check::detail {

enum class Level { none, routine, warning };  ///< `INFO` and below are routine.

struct EntryHead {
    Level level = Level::none;
    /// The message has `Caused by`, `java.lang.AssertionError` or the like.
    bool names_exception = false;
    std::string_view message;  ///< What follows the level, time, thread and logger.
};

/// Parses the start of a log line.
EntryHead head_of(std::string_view text);

/// Whether the line has a level, or begins with an exception.
bool starts_entry(std::string_view line);

/// Such as `at clojure.lang.AFn.run(AFn.java:22)`.
bool is_stack_frame(std::string_view line);

/// Whether the message has a word of a sentence or a keyword, and not just numbers, tags and
/// punctuation.
bool has_words(std::string_view message);

}  // namespace confree::check::detail
