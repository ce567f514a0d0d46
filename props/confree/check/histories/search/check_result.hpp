// A Linearization with what a report can say beyond it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "linearization.hpp"

namespace confree::check::detail {

enum class Shortage : std::uint8_t { memory, time, steps };

struct CheckResult : Linearization {
    Shortage shortage = Shortage::memory;  ///< The budget that ran out, if the verdict is unknown.
    std::string_view reason;  ///< A sentence, if `stuck` breaks a rule that needs no search.
    /// If not, `stuck` proves the violation, but `order` may be short or empty, and another call
    /// may be the first that cannot follow.
    bool is_furthest = true;
    std::vector<std::string> notes;
};

/// One order from those of independent keys, up to the time `until`. Each call takes effect at the
/// latest invocation up to it in its own order, which lies within its interval. Sorting by that
/// moment therefore respects real time across keys.
template <class Parts, class Invoked>
std::vector<std::size_t> interleave(const Parts& parts, Invoked invoked, std::uint64_t until) {
    std::vector<std::pair<std::uint64_t, std::size_t>> points;
    for (const auto& part : parts) {
        std::uint64_t point = 0;
        for (const auto call : part.found.order) {
            point = std::max<std::uint64_t>(point, invoked(call));
            if (point <= until) points.emplace_back(point, call);
        }
    }
    std::stable_sort(points.begin(), points.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
    std::vector<std::size_t> order;
    order.reserve(points.size());
    for (const auto& [point, call] : points) order.push_back(call);
    return order;
}

}  // namespace confree::check::detail
