// How code that works in rounds, as the paper's constructions do, tells the suite so.
#pragma once

#include <confree/check/cases/observer.hpp>

#include <cstdint>

namespace confree::check {

/// The calling process enters that round with its next step. Rounds are numbered from 1, and shared
/// by all processes. A process that lags behind the highest round gets the steps to catch up, and
/// reports and searches see who is in which round. See docs/hooks.md.
void enter_round(std::uint64_t round);
/// The process has left its round with its last step, having committed or only adopted.
void leave_round(bool committed);

namespace detail {

/// The observer that those two bring. It reads `Execution::rounds` and `Execution::outputs`.
const Observer& round_observer();

}  // namespace detail
}  // namespace confree::check
