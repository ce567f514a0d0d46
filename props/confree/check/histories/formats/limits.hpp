// A history file that exceeds one of these limits is refused.
#pragma once

#include <cstddef>

namespace confree::check {

inline constexpr std::size_t max_history_bytes = std::size_t{512} << 20;
inline constexpr std::size_t max_history_calls = 4'000'000;

}  // namespace confree::check
