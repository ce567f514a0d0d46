// The sweep of a queue's history, and the form of result that it shares with the search in
// queue_search.cpp. Both choose the order of the pops, from which that of the pushes follows.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "push_pop.hpp"
#include "queue_search.hpp"

namespace confree::check::detail {

struct QueueOrder {
    struct Pop {
        std::size_t call;
        std::size_t pushes;  ///< How many of `QueueOrder::pushes` must come before this pop.
    };
    /// First the pushes whose values are popped, in the order of those pops. Then the other pushes.
    std::vector<std::size_t> pushes;
    std::vector<Pop> pops;

    /// The pushes and pops in one order that respects real time.
    [[nodiscard]] std::vector<std::size_t> merged(const History<NumberedQueue>& history) const;
};

/// Checks the calls on values that are pushed only once, the pops that find nothing, and the
/// pending pops. The history must not pop any value more often than it pushes it. A violation among
/// these calls is a violation of the whole history. A linearization is one of the whole history
/// only if all values are distinct.
CheckResult sweep_distinct_values(const History<NumberedQueue>& history,
                                  std::span<const CallEvent> events);

}  // namespace confree::check::detail
