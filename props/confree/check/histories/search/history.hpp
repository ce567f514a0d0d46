// Histories (Section 3.1): what was called, what came back, and when.
#pragma once

#include <confree/check/base/verdict.hpp>
#include <confree/object.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace confree::check {

/// One call precedes another exactly if its `returned` is less than the other's `invoked`.
template <Specification Object>
struct Call {
    std::size_t process = 0;
    typename Object::Op op;
    std::optional<typename Object::Result> result;  ///< Empty while the call is pending.
    std::uint64_t invoked = 0;
    std::uint64_t returned = never;
};

/// Calls in any order.
template <Specification Object>
using History = std::vector<Call<Object>>;

}  // namespace confree::check
