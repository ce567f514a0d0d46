// The necessary conditions that queues and stacks share, which only count pushes and pops.
#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <span>

#include "history.hpp"
#include "necessary.hpp"

namespace confree::check::detail {

/// What a call pushes, or is known to pop.
template <class Container>
std::optional<std::size_t> value_of(const Call<Container>& call) {
    return call.op.pushed ? call.op.pushed : call.result.value_or(std::nullopt);
}

/// Refutes a history that pops a value more often than it pushes it, or in which a pop finds
/// nothing although more values have surely been pushed than can have been popped.
template <class Container>
std::optional<CheckResult> refute_by_counting(const History<Container>& history,
                                              std::span<const CallEvent> events) {
    CountCondition of_value{.too_low =
                                "By then the value has been popped more often than it was pushed."};
    CountCondition of_all{.too_high = "More values had been pushed than could have been popped.",
                          .least = std::numeric_limits<long>::min()};
    for (const auto& call : history) {
        const bool pushes = call.op.pushed.has_value();
        if (pushes && call.result && *call.result)
            return refutation(of_all.calls.size(), "A push has no result.");
        const auto value = value_of(call);
        const bool finds_nothing = !value && call.result;
        of_value.calls.push_back({value.value_or(0), pushes ? 1 : value ? -1 : 0});
        of_all.calls.push_back({0, pushes ? 1 : finds_nothing ? 0 : -1});
        if (finds_nothing) of_all.calls.back().sees = 0;
    }
    auto refuted = of_value.refute(events);
    return refuted ? refuted : of_all.refute(events);
}

}  // namespace confree::check::detail
