// From endless cases to finite ones, and back.
#pragma once

#include <cstddef>

#include "case.hpp"
#include "execution.hpp"

namespace confree::check::detail {

/// How often a search makes the calls that a case repeats for ever.
inline constexpr std::size_t explored_repetitions = 16;

/// The finite case in which each group of calls, and the lap, comes so many times. That is fewer if
/// the case would pass a limit.
Case unrolled(Case input, std::size_t times);

/// The endless case that makes the steps of a run up to `first`, and then repeats those up to
/// `end`, with the calls that begin in them.
Case with_lap(const Case& input, const Execution& execution, std::size_t first, std::size_t end);

/// The finite case that makes the steps and calls of that run, and then crashes the calls that are
/// left.
Case finite_part(const Case& input, const Execution& execution);

/// False if its target cannot repeat what it repeats.
bool is_valid_endless(const Case& input);

/// The same case, for a copy of its target that stops no call and blames none for being slow.
Case without_step_bounds(Case input);

std::size_t moves_in(const Schedule& schedule);

}  // namespace confree::check::detail
