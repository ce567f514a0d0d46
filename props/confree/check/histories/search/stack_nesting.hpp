// Linearizability of a stack whose pushes and pops are already paired, in O(n log n).
//
// The times that values spend on a stack are nested or disjoint, like pairs of brackets. A value is
// surely there from the return of its push to the invocation of its pop; call that its core. A
// value can be at the bottom if its push and its pop each have a time that lies in no core. Such a
// value is taken away, which may uncover times for others. The history is linearizable exactly if
// all values can be taken away like this, and each pop that finds nothing has a time in no core.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace confree::check::detail {

/// A call may take effect at any of the times from `first` to `last`.
struct CallInterval {
    /// The `call` of a window that stands for none, and is left out of the order.
    static constexpr std::uint32_t no_call = UINT32_MAX;

    std::uint32_t call = no_call;
    std::uint32_t first = 0;
    std::uint32_t last = 0;
};

struct Pairing {
    /// The pop does not end before the push begins.
    struct Pair {
        CallInterval push;
        CallInterval pop;

        [[nodiscard]] bool has_core() const { return push.last < pop.first; }
    };

    std::uint32_t end = 0;  ///< The last time, which is after all events.
    std::vector<Pair> pairs;
    std::vector<CallInterval> empty_pops;  ///< Those that find nothing.
};

/// An order of the calls in which each pop takes the value of its push, if there is one.
std::optional<std::vector<std::size_t>> nested_order(const Pairing& pairing);

}  // namespace confree::check::detail
