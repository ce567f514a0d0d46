#include "spins.hpp"

#include <confree/check/base/random.hpp>

#include <algorithm>

namespace confree::check::detail {

void Spins::reset(std::size_t processes) {
    for (std::size_t p = 0; p < processes; ++p) visits_[p].clear();
    spinning_ = 0;
}

void Spins::before_read(std::size_t process, std::uint64_t state, std::uint64_t place) {
    constexpr std::ptrdiff_t longest_turn = 2 * limits::processes;
    auto& visits = visits_[process];
    const auto end = visits.rbegin() + std::min(std::ssize(visits), longest_turn);
    const auto same =
        std::find_if(visits.rbegin(), end, [&](const Visit& v) { return v.state == state; });
    spinning_ &= ~only(process);
    if (same != end) {
        spinning_ |= only(process);
        Spin& spin = spins_[process] = {0, same->touches == touches_[process]};
        std::for_each(visits.rbegin(), same + 1,
                      [&](const Visit& v) { spin.loop = mix(spin.loop, v.place); });
    }
    visits.push_back({state, place, touches_[process]});
}

}  // namespace confree::check::detail
