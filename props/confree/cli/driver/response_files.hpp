// An argument `@file` stands for the arguments in that file.
#pragma once

#include <string>

#include "command_line.hpp"

namespace confree::driver {

/// Replaces each `@file` with its words, also within such files. As for GCC, white space separates
/// words, quotes join them, and a backslash takes the next character as it is. Throws InputError.
Words with_response_files_read(const Words& given);

/// The text of a response file that stands for those words.
std::string response_file(const Words& words);

}  // namespace confree::driver
