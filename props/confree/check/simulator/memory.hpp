// The simulator's memory policy.
#pragma once

#include "hooks.hpp"
#include "simulated_memory.hpp"

namespace confree::check {

/// Like AtomicMemory, with all the operations of std::atomic, and with `fence` and `Flag`.
struct Memory : detail::SimulatedMemory {};

}  // namespace confree::check
