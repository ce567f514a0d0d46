// The simulator's memory policy.
#pragma once

#include <cstdint>

#include "simulated_memory.hpp"

namespace confree::check {

/// Like AtomicMemory, with all the operations of std::atomic, and with `fence` and `Flag`.
struct Memory : detail::SimulatedMemory {};

/// Code that works in rounds says so, for reports, search feedback and the step bounds.
/// The round begins with the calling process's next step.
void enter_round(std::uint64_t round);
void leave_round(bool committed);

}  // namespace confree::check
