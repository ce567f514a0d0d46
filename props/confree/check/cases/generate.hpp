// Random cases for any target, and small changes to them. All results are valid cases.
#pragma once

#include <confree/check/base/random.hpp>

#include <memory>

#include "case.hpp"
#include "target.hpp"

namespace confree::check {

/// Mostly a small case. Calls often come from a few operations, and sometimes end in a long run of
/// one. Traces are often equal, or compatible, or part after a common prefix.
Case generate(std::shared_ptr<const Target> target, Random& random);

/// Bursts of steps, sometimes with crashes, about as long as the case will run.
Schedule generate_schedule(const Case& input, Random& random);

/// Changes a conflict, an operation, a process, the step size or a part of the schedule.
void mutate(Case& input, Random& random);

/// The first case, with a program or the end of the schedule from the second.
Case cross(Case first, const Case& second, Random& random);

}  // namespace confree::check
