// What a linearizability check may spend, and what it answers.
#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <vector>

#include "history.hpp"

namespace confree::check {

/// A check that would exceed any limit answers `unknown`.
struct CheckBudget {
    double seconds = std::numeric_limits<double>::infinity();
    std::size_t bytes = std::size_t{1} << 30;  ///< For the search, beyond the history itself.
    /// Roughly, the configurations tried. Unlike the other two, it ends every run at the same
    /// point.
    std::size_t steps = std::numeric_limits<std::size_t>::max();
};

struct Linearization {
    Verdict verdict = Verdict::unknown;
    /// Indices into the history: a full linearization, or on a violation the prefix that gets
    /// furthest, which holds every call that returned before `stuck` did. If another key is too
    /// hard to decide that far, this and `stuck` speak of one key alone.
    std::vector<std::size_t> order;
    /// On a violation, the first call to return that no order can include.
    std::optional<std::size_t> stuck;
};

}  // namespace confree::check
