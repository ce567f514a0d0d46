// Errors that list the valid choices.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "text_file.hpp"

namespace confree::check {

/// `a, b or c`, each once. There is at least one.
std::string one_of(std::vector<std::string> choices);

/// `unknown object 'x'; choose counter, map or set`.
InputError unknown(std::string_view what, std::string_view word, std::vector<std::string> choices,
                   std::size_t line = 0);

}  // namespace confree::check
