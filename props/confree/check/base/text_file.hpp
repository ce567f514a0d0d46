// Reading and writing text files, quoting text in messages, and the error for bad input.
#pragma once

#include <cstddef>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace confree::check {

/// A fault in a file or in the arguments. `line` counts from 1; 0 means no line in particular.
class InputError : public std::runtime_error {
public:
    explicit InputError(const std::string& cause, std::size_t line = 0)
        : std::runtime_error(cause), line_(line) {}

    /// `FILE:LINE: cause`.
    [[nodiscard]] std::string in(std::string_view file) const;
    [[nodiscard]] std::size_t line() const { return line_; }

private:
    std::size_t line_;
};

/// Converts a file's bytes to UTF-8 with LF line ends. They may be UTF-8 or UTF-16, with or without
/// a byte-order mark, and with LF, CRLF or CR line ends. Other bytes pass through unchanged.
std::string decode_text(std::string bytes);

/// The decoded text of a file. Throws InputError if it cannot be read or exceeds `max_bytes`.
std::string read_text(const std::filesystem::path& file, std::size_t max_bytes);

/// Writes a file, or throws InputError. A regular file is replaced atomically, so a failure leaves
/// it as it was. A device, a pipe or a symbolic link is written in place.
void write_text(const std::filesystem::path& file, std::string_view text);

/// Writes `FOLDER/STEM-HASH.EXTENSION`, so that no other failure is overwritten. Returns that path.
std::string save_failure(const std::filesystem::path& folder, std::string_view stem,
                         std::string_view extension, std::string_view text);

namespace detail {

/// The decoded text of standard input. Throws InputError if it cannot be read or exceeds
/// `max_bytes`.
std::string read_standard_input(std::size_t max_bytes);

/// All files below a folder that are not hidden, in order of name.
std::vector<std::string> files_below(const std::filesystem::path& folder);

struct Saved {
    std::string file;    ///< The path of the file. Empty if it could not be written.
    std::string excuse;  ///< If `file` is empty, a sentence that says why nothing was saved.
};

/// Like `save_failure`, but returns the error instead of throwing it, so that the failure can still
/// be reported.
Saved try_to_save(const std::filesystem::path& folder, std::string_view stem,
                  std::string_view extension, std::string_view text);

}  // namespace detail

/// Text that is safe on a terminal: control characters and bad UTF-8 become `\xNN`.
std::string printable(std::string_view text);

/// A short, quoted, printable excerpt, for error messages.
std::string excerpt(std::string_view text);

/// Quotes the text as one word of a POSIX shell command. The result is printable, whatever the
/// text.
std::string shell_word(std::string_view text);

}  // namespace confree::check
