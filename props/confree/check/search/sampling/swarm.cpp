#include "swarm.hpp"

#include <algorithm>
#include <utility>

#include "sampler.hpp"

namespace confree::check::detail {
namespace {

/// The next member after `process`, round the circle.
std::uint8_t after(std::uint8_t process, ProcessSet set) {
    const ProcessSet later = set & ~(only(process) - 1) & ~only(process);
    return lowest(later != 0 ? later : set);
}

/// The processes in mid-call that are not among the last two to have moved.
ProcessSet left_behind(const Position& position) {
    ProcessSet recent = 0;
    for (std::size_t i = position.steps->size(); i > 0 && std::popcount(recent) < 2; --i) {
        recent |= only((*position.steps)[i - 1].process);
    }
    return position.runnable & ~position.idle & ~recent;
}

/// The processes in mid-call, apart from the last to have moved.
ProcessSet interrupted(const Position& position) {
    return position.runnable & ~position.idle & ~only(position.steps->back().process);
}

}  // namespace

Adversary::Adversary(Random& random, const SearchSetup& setup)
    : random_(random),
      processes_(setup.runner.processes()),
      length_(std::max<std::size_t>(setup.length, 1)),
      legs_(random, setup) {}

void Adversary::begin(std::size_t legs_percent) {
    legs_percent_ = legs_percent;
    style_ = Style::bursts;
    phase_left_ = 0;
    legs_.forget();
}

Adversary::Style Adversary::draw_style() {
    static constexpr std::array styles{
        Style::uniform, Style::uniform, Style::bursts,   Style::bursts,   Style::sites,
        Style::sites,   Style::sites,   Style::periodic, Style::periodic, Style::starve,
        Style::starve,  Style::solo,    Style::solo,     Style::duel};
    static constexpr std::array of_legs{Style::ambush,  Style::ambush,  Style::ambush,
                                        Style::ambush,  Style::prelude, Style::prelude,
                                        Style::prelude, Style::relay,   Style::relay};
    if (style_ == Style::prelude) return random_.one_in(2) ? Style::duel : random_.pick(styles);
    return random_.below(100) < legs_percent_ ? random_.pick(of_legs) : random_.pick(styles);
}

void Adversary::begin_phase(const Position& position) {
    const bool prepared = std::exchange(style_, draw_style()) == Style::prelude;
    const bool lasting = prepared || in_legs() || style_ == Style::solo || random_.one_in(2);
    phase_left_ = lasting ? SIZE_MAX : random_.scaled(length_);
    stalled_ = 0;
    if (in_legs()) {
        legs_left_ = style_ == Style::prelude ? random_.between(2, 4) : SIZE_MAX;
        legs_.follow(style_ == Style::ambush ? Legs::Plot::ambush : Legs::Plot::relay);
        current_ = legs_.begin(position.runnable);
        return;
    }
    if (prepared && !random_.one_in(4)) {
        stalled_ = interrupted(position);
    } else {
        stalled_ = random_.one_in(2) ? left_behind(position) : 0;
        while (processes_ > 2 && random_.one_in(3)) stalled_ |= only(random_.below(processes_));
    }
    salt_ = random_.next();
    site_odds_ = random_.between(1, 8);
    switch_odds_ = random_.scaled(style_ == Style::bursts ? std::min<std::size_t>(length_, 64) : 4);
    sites_per_process_ = random_.one_in(2);
    calls_per_pause_ = random_.one_in(2) ? 1 : random_.between(2, 8);
    victim_ = random_member(position.runnable, random_);
    current_ = random_member(position.runnable, random_);
}

bool Adversary::yields(const Position& position) {
    const auto at_chosen_site = [&] {
        const unsigned owner = sites_per_process_ ? current_ : 0;
        return mix(salt_, position.next[current_].site + 256 * owner) % site_odds_ == 0;
    };
    switch (style_) {
        case Style::uniform: return true;
        case Style::bursts: return random_.one_in(switch_odds_);
        case Style::sites: return at_chosen_site() && random_.one_in(switch_odds_);
        case Style::periodic: return at_chosen_site();
        case Style::solo: return false;
        case Style::relay:
        case Style::ambush:
        case Style::prelude: return legs_.over(position);
        case Style::duel: return writes(position.steps->back().access);
        case Style::starve: break;
    }
    return current_ == victim_ ? at_chosen_site() : has(position.idle, current_);
}

std::uint8_t Adversary::successor(ProcessSet all) {
    if (style_ == Style::uniform) return random_member(all, random_);
    const ProcessSet others = all & ~only(current_);
    ProcessSet candidates = others != 0 ? others : all;
    if (style_ == Style::periodic || style_ == Style::duel) return after(current_, candidates);
    if (style_ != Style::starve) return random_member(candidates, random_);
    if (has(candidates, victim_) && random_.one_in(calls_per_pause_)) return victim_;
    if (const ProcessSet rivals = all & ~only(victim_); rivals != 0) candidates = rivals;
    return last_rival_ = calls_per_pause_ == 1 ? after(last_rival_, candidates)
                                               : random_member(candidates, random_);
}

std::uint8_t Adversary::next(const Position& position) {
    const bool call_over = has(position.idle | ~position.runnable, current_);
    const bool fresh = phase_left_ == 0 || (style_ == Style::solo && call_over);
    if (fresh) begin_phase(position);
    --phase_left_;
    const ProcessSet awake = position.runnable & ~stalled_;
    const ProcessSet candidates = awake != 0 ? awake : position.runnable;
    if (has(candidates, current_) && (fresh || !yields(position))) return current_;
    if (!in_legs()) return current_ = successor(candidates);
    if (--legs_left_ != 0) return current_ = legs_.begin(candidates);
    phase_left_ = 0;
    return next(position);
}

}  // namespace confree::check::detail
