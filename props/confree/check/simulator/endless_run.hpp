// Running a case that repeats for ever, for as many laps as it takes to judge it.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>

#include <cstddef>

#include "scheduler.hpp"

namespace confree::check::detail {

/// Runs the stem, and then so many laps that a call which never returned would break its step bound
/// several times over, and could catch up with all that happened in the stem. If from some lap on
/// they all go alike, that lap is judged as if it went on for ever. The record then ends with it,
/// unless something else has failed later.
///
/// No test can show that code goes on for ever, since its state need never repeat. So each verdict
/// says how many laps were seen.
Execution run_endless(const Case& input, Window narrated);

/// The same with only so many laps, and without step bounds. That is quick, and may take a slow
/// call for one that starves, so a search must confirm what it finds.
Execution try_laps(const Case& input, std::size_t laps);

}  // namespace confree::check::detail
