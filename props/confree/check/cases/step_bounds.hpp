// A target's Bounds, worked out in steps.
#pragma once

#include <algorithm>
#include <cstdint>

#include "target.hpp"

namespace confree::check::detail {

/// No run is longer than `limits::steps`, so a larger bound is cut to just above that. Products of
/// two bounds therefore do not overflow.
struct StepBounds {
    StepBounds() : StepBounds(Bounds()) {}
    explicit StepBounds(const Bounds& given)
        : unit(capped(given.round_steps)),
          alone(capped(unit * capped(given.solo_rounds))),
          attempts(given.contended_rounds),
          attempt(capped(unit * capped(given.chase_rounds))) {}

    /// The most steps that a call may take among others, over all its attempts.
    [[nodiscard]] std::uint64_t among_others() const { return capped(attempt * capped(attempts)); }
    /// About the steps for which a call must be kept from returning, to break its bound.
    [[nodiscard]] std::uint64_t to_break() const { return capped(unit * capped(attempts)); }

    std::uint64_t unit;      ///< About the steps of a call that meets no obstacle.
    std::uint64_t alone;     ///< The most steps of a call while no other process moves.
    std::uint64_t attempts;  ///< Among others, a call that has failed so many breaks its bound.
    std::uint64_t attempt;   ///< The steps after which an attempt has failed.

private:
    static std::uint64_t capped(std::uint64_t steps) {
        return std::min<std::uint64_t>(steps, limits::steps + 1);
    }
};

inline StepBounds step_bounds(const Case& input) {
    return StepBounds(input.target->bounds_of(input));
}

}  // namespace confree::check::detail
