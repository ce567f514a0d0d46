// The result of a linearizability check: a Linearization, and further details for a report.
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
    /// If `stuck` breaks a necessary condition, a sentence that says how.
    std::string_view reason;
    /// Whether `order` is the longest prefix that can be linearized. If this is false, `stuck`
    /// still proves the violation, but `order` may be short or empty, and another call may be the
    /// first that cannot follow.
    bool is_furthest = true;
    std::vector<std::string> notes;
};

/// Merges the orders of independent keys into one, up to the time `until`. A call's linearization
/// point is the latest invocation among itself and the calls before it in its key's order. That
/// point lies within the call's interval, so sorting by it respects real time across keys.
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
