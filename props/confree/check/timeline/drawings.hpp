// The drawings of a timeline page, as HTML fragments. Their classes are styled in page.cpp.
#pragma once

#include <string>

#include "timeline.hpp"

namespace confree::check::detail {

/// The lanes with their legend.
std::string draw_lanes(const Timeline& timeline);

std::string draw_order(const Timeline::Order& order);

}  // namespace confree::check::detail
