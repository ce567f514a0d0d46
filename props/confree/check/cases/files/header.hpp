// The lines of a case file that say what to run: all but the conflicts, programs and schedule.
#pragma once

#include <confree/check/base/choices.hpp>

#include <string_view>

#include <confree/check/cases/case.hpp>
#include "lines.hpp"

namespace confree::check::detail {

/// Checks the version, and fills in the target, step size, memory and extra checks.
/// Returns the number of the `target` line.
std::size_t read_header(std::string_view text, const Suite& suite, Case& result);

/// `p` and a number.
bool names_process(std::string_view word);

}  // namespace confree::check::detail
