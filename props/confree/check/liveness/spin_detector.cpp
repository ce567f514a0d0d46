#include "spin_detector.hpp"

#include <confree/check/base/random.hpp>

#include <algorithm>
#include <utility>

namespace confree::check::detail {

void Spins::reset(std::size_t processes) {
    for (std::size_t p = 0; p < processes; ++p) visits_[p].clear();
    spinning_ = 0;
}

/// The visits that one turn of a spin may span, the latest first.
auto Spins::recent(std::size_t process) const {
    constexpr std::ptrdiff_t longest_turn = 2 * limits::processes;
    const auto& visits = visits_[process];
    return std::pair(visits.rbegin(), visits.rbegin() + std::min(std::ssize(visits), longest_turn));
}

// A process that spins, and reads what it read a turn ago, comes to the state of a turn ago. Plain
// data could change that, so now and then the middle of its stack is hashed all the same.
std::optional<std::uint64_t> Spins::middle_of(std::size_t process, const Visit& now,
                                              ThreadState& state) const {
    constexpr std::size_t visits_between_hashes = 512;
    if (!state.has_middle()) return 0;
    const auto [latest, end] = recent(process);
    const auto alike =
        std::find_if(latest, end, [&](const Visit& v) { return v.outline == now.outline; });
    if (alike == end) return std::nullopt;
    const bool repeats = has(spinning_, process) && alike->middle &&
                         alike->last_read == now.last_read &&
                         visits_[process].size() % visits_between_hashes != 0;
    return repeats ? *alike->middle : state.middle();
}

void Spins::before_read(std::size_t process, ThreadState& state, std::uint64_t place,
                        std::uint64_t last_read, std::uint64_t salt) {
    Visit now{state.outline() ^ salt, std::nullopt, last_read, place, touches_[process]};
    now.middle = middle_of(process, now, state);
    const auto [latest, end] = recent(process);
    const auto same = std::find_if(latest, end, [&](const Visit& v) {
        return v.outline == now.outline && v.middle && v.middle == now.middle;
    });
    spinning_ &= ~only(process);
    if (same != end) {
        spinning_ |= only(process);
        Spin& spin = spins_[process] = {0, same->touches == touches_[process]};
        std::for_each(latest, same + 1,
                      [&](const Visit& v) { spin.loop = mix(spin.loop, v.place); });
    }
    visits_[process].push_back(now);
}

}  // namespace confree::check::detail
