// What the two queue algorithms share: both decide the pops, and the pushes follow from them.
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
        std::size_t pushes;  ///< How many must come before it.
    };
    std::vector<std::size_t>
        pushes;  ///< Those that are popped, in that order, and then the others.
    std::vector<Pop> pops;

    [[nodiscard]] std::vector<std::size_t> merged(const History<NumberedQueue>& history) const;
};

/// Judges the calls on values that are pushed once, the pops that find nothing, and those without
/// an answer. No value may be popped more often than it is pushed. A violation is one of the whole
/// history, and if all values are distinct, so is a linearization.
CheckResult sweep_distinct_values(const History<NumberedQueue>& history,
                                  std::span<const CallEvent> events);

}  // namespace confree::check::detail
