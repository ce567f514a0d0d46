// The part of a timeline that fits on a page.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "timeline.hpp"

namespace confree::check::detail {

struct VisiblePart {
    /// The lanes to draw, with only the calls, rounds, steps and crashes that are visible.
    std::vector<Timeline::Lane> lanes;
    /// The distinct times that are visible, ascending.
    std::vector<std::uint64_t> times;
    std::uint64_t focus = 0;
    /// A sentence on what is left out, or empty.
    std::string omitted;
};

VisiblePart visible_part_of(const Timeline& timeline);

}  // namespace confree::check::detail
