// Linearizability of a stack whose pushes and pops are already paired, in O(n log n).
//
// The periods that values spend on a stack are nested or disjoint, like pairs of brackets. A value
// is surely on the stack from the return of its push to the invocation of its pop; call that period
// its core. A value can be at the bottom if its push and its pop each have a time that lies in no
// core. Such a value is removed with its core, which may free times for other values. The history
// is linearizable exactly if all values can be removed like this, and each pop that finds nothing
// has a time in no core.
//
// Example: `push a`, `push b`, `pop → a` and `pop → b` run one after the other. The push of b lies
// within the core of a, and the pop of a within the core of b. So neither value can be at the
// bottom, and the history is not linearizable.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace confree::check::detail {

/// A call may take effect at any of the times from `first` to `last`.
struct CallInterval {
    /// The `call` of a placeholder, such as the pop of a value that is never popped. A placeholder
    /// is left out of the order.
    static constexpr std::uint32_t no_call = UINT32_MAX;

    std::uint32_t call = no_call;
    std::uint32_t first = 0;
    std::uint32_t last = 0;
};

struct Pairing {
    /// A push and the pop of its value. The pop must not end before the push begins.
    struct Pair {
        CallInterval push;
        CallInterval pop;

        [[nodiscard]] bool has_core() const { return push.last < pop.first; }
    };

    std::uint32_t end = 0;  ///< The last time, which is after all events.
    std::vector<Pair> pairs;
    std::vector<CallInterval> empty_pops;  ///< The pops that find nothing.
};

/// An order of the calls in which each pop takes the value of its push, if there is one.
std::optional<std::vector<std::size_t>> nested_order(const Pairing& pairing);

}  // namespace confree::check::detail
