// Feedback for search and fuzzing. Edge coverage is blind to schedules; these states are not.
#pragma once

#include <confree/check/cases/execution.hpp>

#include <cstdint>
#include <vector>

namespace confree::check {

/// The state of a process is where it stands in its code, how many rounds it lags behind the
/// leader, how far it last jumped, whether it committed, adopted or was helped, and whether it has
/// crashed. Hashes stand for states.
struct ProtocolState {
    std::uint32_t steps;   ///< The state holds after this many steps.
    std::uint64_t mover;   ///< Of the process that has just moved.
    std::uint64_t rival;   ///< Of the last other process that moved.
    std::uint64_t all;     ///< Of all processes, in no order.
    std::uint64_t broken;  ///< Of the properties that have failed so far.
};

/// Fills `states` with one entry for each step that changes the state.
void protocol_states(const Execution& execution, std::size_t processes,
                     std::vector<ProtocolState>& states);

}  // namespace confree::check
