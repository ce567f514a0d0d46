#include "spin_detector.hpp"

#include <confree/check/base/random.hpp>

#include <algorithm>
#include <utility>

#include "thresholds.hpp"

namespace confree::check::detail {

void SpinDetector::reset(std::size_t threads) {
    for (std::size_t p = 0; p < threads; ++p) visits_[p].clear();
    spinning_ = 0;
}

/// The visits that one turn of a spin may span, the latest first.
auto SpinDetector::recent(std::size_t thread) const {
    const auto& visits = visits_[thread];
    return std::pair(visits.rbegin(),
                     visits.rbegin() + std::min(std::ssize(visits), thresholds::reads_in_a_turn));
}

// A thread that spins, and reads what it read a turn ago, comes to the state of a turn ago. Plain
// data could change that, so now and then the middle of its stack is hashed all the same.
std::optional<std::uint64_t> SpinDetector::middle_of(std::size_t thread, const Visit& now,
                                                     Fingerprint& state) const {
    constexpr std::size_t visits_between_hashes = 512;
    if (!state.has_middle()) return 0;
    const auto [latest, end] = recent(thread);
    const auto alike =
        std::find_if(latest, end, [&](const Visit& v) { return v.outline == now.outline; });
    if (alike == end) return std::nullopt;
    const bool repeats = has(spinning_, thread) && alike->middle &&
                         alike->last_seen == now.last_seen &&
                         visits_[thread].size() % visits_between_hashes != 0;
    return repeats ? *alike->middle : state.middle();
}

void SpinDetector::before_read(std::size_t thread, Fingerprint& state, std::uint64_t last_seen,
                               std::uint64_t memory) {
    Visit now{state.outline() ^ memory, std::nullopt, last_seen, state.code(),
              invisible_changes_[thread]};
    now.middle = middle_of(thread, now, state);
    const auto [latest, end] = recent(thread);
    const auto same = std::find_if(latest, end, [&](const Visit& v) {
        return v.outline == now.outline && v.middle && v.middle == now.middle;
    });
    spinning_ &= ~only(thread);
    if (same != end) {
        spinning_ |= only(thread);
        Spin& spin = spins_[thread] = {0, same->invisible_changes == invisible_changes_[thread]};
        std::for_each(latest, same + 1,
                      [&](const Visit& v) { spin.loop = mix(spin.loop, v.code); });
    }
    visits_[thread].push_back(now);
}

}  // namespace confree::check::detail
