// The files that options name, checked before any work is done.
#pragma once

#include <string>

namespace confree::cli::detail {

enum class FileKind { case_file, page };

/// Throws InputError for a file that cannot be written, or that holds something of another kind.
/// An empty name is no file.
void require_writable(const std::string& file, FileKind kind);

/// Whether or not it exists yet.
bool is_same_file(const std::string& a, const std::string& b);

}  // namespace confree::cli::detail
