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
    std::size_t bytes = std::size_t{1} << 30;  ///< For the search's tables, not for the history.
    /// Roughly, how many times the search may try a call. Unlike the limits on time and memory,
    /// this one stops the search at the same point on every machine.
    std::size_t steps = std::numeric_limits<std::size_t>::max();
};

struct Linearization {
    Verdict verdict = Verdict::unknown;
    /// Indices into the history. If the verdict is `ok`, a full linearization. On a violation, the
    /// longest prefix that can be linearized, which holds every call that returned before `stuck`
    /// did. If the object has keys and another key is too hard to decide that far, `order` and
    /// `stuck` cover only the key that fails.
    std::vector<std::size_t> order;
    /// On a violation, the first call to return that no order can include.
    std::optional<std::size_t> stuck;
};

}  // namespace confree::check
