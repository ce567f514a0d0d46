#include "adversary.hpp"

#include "sampler.hpp"

namespace confree::check::detail {
namespace {

/// The next member after `process`, round the circle.
std::uint8_t after(std::uint8_t process, ProcessSet set) {
    const ProcessSet later = set & ~(only(process) - 1) & ~only(process);
    return lowest(later != 0 ? later : set);
}

}  // namespace

void Adversary::begin_phase(const Position& position) {
    static constexpr std::array styles{Style::bursts,   Style::bursts, Style::sites,
                                       Style::sites,    Style::sites,  Style::periodic,
                                       Style::periodic, Style::starve};
    style_ = random_.pick(styles);
    phase_left_ = random_.one_in(2) ? SIZE_MAX : random_.scaled(length_);
    stalled_ = 0;
    while (processes_ > 2 && random_.one_in(3)) stalled_ |= only(random_.below(processes_));
    salt_ = random_.next();
    site_odds_ = random_.between(1, 8);
    switch_odds_ = random_.scaled(style_ == Style::bursts ? std::min<std::size_t>(length_, 64) : 4);
    sites_per_process_ = random_.one_in(2);
    victim_ = random_member(position.runnable, random_);
    current_ = random_member(position.runnable, random_);
}

bool Adversary::yields(const Position& position) {
    const auto at_chosen_site = [&] {
        const unsigned owner = sites_per_process_ ? current_ : 0;
        return mix(salt_, position.next[current_].site + 256 * owner) % site_odds_ == 0;
    };
    switch (style_) {
        case Style::bursts: return random_.one_in(switch_odds_);
        case Style::sites: return at_chosen_site() && random_.one_in(switch_odds_);
        case Style::periodic: return at_chosen_site();
        case Style::starve: break;
    }
    return current_ == victim_ ? at_chosen_site() : has(position.idle, current_);
}

std::uint8_t Adversary::successor(ProcessSet candidates) {
    if (const ProcessSet others = candidates & ~only(current_); others != 0) candidates = others;
    if (style_ == Style::periodic) return after(current_, candidates);
    if (style_ != Style::starve) return random_member(candidates, random_);
    return has(candidates, victim_) ? victim_ : last_rival_ = after(last_rival_, candidates);
}

std::uint8_t Adversary::next(const Position& position) {
    const bool fresh = phase_left_ == 0;
    if (fresh) begin_phase(position);
    --phase_left_;
    const ProcessSet awake = position.runnable & ~stalled_;
    const ProcessSet candidates = awake != 0 ? awake : position.runnable;
    if (!has(candidates, current_) || (!fresh && yields(position)))
        current_ = successor(candidates);
    return current_;
}

}  // namespace confree::check::detail
