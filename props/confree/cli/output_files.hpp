// The files that `--out` and `--html` name. They are checked before any work is done.
#pragma once

#include <string>

namespace confree::cli::detail {

enum class FileKind { case_file, page };

/// Throws InputError if the file cannot be written, or if it already holds something that is not of
/// this kind. An empty name means that the option was not given, and passes.
void require_writable(const std::string& file, FileKind kind);

/// Returns the error, if any. A full disk must not keep a failure from being printed.
std::string try_to_write(const std::string& file, const std::string& text);

/// Whether both paths name the same file, which need not exist yet.
bool is_same_file(const std::string& a, const std::string& b);

}  // namespace confree::cli::detail
