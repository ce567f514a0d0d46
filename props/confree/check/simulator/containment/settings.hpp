// What a target, or else the environment, sets for its runs.
#pragma once

#include <confree/check/cases/case.hpp>

#include <cstddef>

namespace confree::check::detail {

// Each throws InputError for a value that makes no sense.

double default_hang_timeout();
/// The seconds that the code may take between two steps.
double hang_timeout_of(const Case& input);
/// A whole number of pages.
std::size_t stack_bytes_of(const Target& target);

}  // namespace confree::check::detail
