// The lines of a case file that say what to run: all but the conflicts, programs and schedule.
#pragma once

#include <confree/check/case.hpp>
#include <confree/check/text_file.hpp>

#include <string>
#include <string_view>
#include <vector>

#include "lines.hpp"

namespace confree::check::detail {

/// Checks the version, and fills in the target, step size, memory and extra checks.
/// Returns the number of the `target` line.
std::size_t read_header(std::string_view text, const Suite& suite, Case& result);

/// `p` and a number.
bool names_process(std::string_view word);

/// `unknown object 'x'; choose counter, map or set`.
InputError unknown(std::string_view what, std::string_view word, std::vector<std::string> choices,
                   std::size_t line);

}  // namespace confree::check::detail
