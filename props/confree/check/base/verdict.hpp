// `never` and `Verdict`, which histories, simulated runs and timelines all use.
#pragma once

#include <cstdint>
#include <limits>

namespace confree::check {

/// The return time of a call that is still pending.
inline constexpr std::uint64_t never = std::numeric_limits<std::uint64_t>::max();

enum class Verdict { ok, violation, unknown, error };

}  // namespace confree::check
