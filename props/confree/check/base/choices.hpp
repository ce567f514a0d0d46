// Errors that list the valid choices.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "text_file.hpp"

namespace confree::check {

/// Joins the choices as `a, b or c`, without duplicates. `choices` must not be empty.
std::string one_of(std::vector<std::string> choices);

/// An error such as `unknown object 'x'; choose counter, map or set`.
InputError unknown(std::string_view what, std::string_view word, std::vector<std::string> choices,
                   std::size_t line = 0);

}  // namespace confree::check
