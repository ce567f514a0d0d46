// The calls of one key, sorted in the ways that OrderSearch needs.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "erased_history.hpp"

namespace confree::check::detail {

struct SortedCalls {
    struct Entry {
        std::uint64_t invoked;
        std::uint64_t returned;
        std::uint32_t call;
        Effect effect;
    };

    SortedCalls(const ErasedHistory& erased, std::span<const std::uint32_t> calls);

    /// The calls that returned, by time of return. A call's index here is called its rank.
    std::vector<Entry> completed;
    /// The ranks of the calls that returned, by time of invocation.
    std::vector<std::uint32_t> by_invocation;
    /// Pending calls that can change the state, in groups of equal calls. Members of a group are
    /// interchangeable once invoked, so they are only ever used in order of invocation. The groups
    /// are sorted by their first members.
    std::vector<std::vector<Entry>> pending;
};

}  // namespace confree::check::detail
