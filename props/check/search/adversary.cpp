#include "adversary.hpp"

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

}  // namespace

void Adversary::begin_phase(const Position& position) {
    static constexpr std::array styles{
        Style::uniform, Style::uniform, Style::bursts,   Style::bursts,   Style::sites,
        Style::sites,   Style::sites,   Style::periodic, Style::periodic, Style::starve,
        Style::starve,  Style::solo,    Style::solo};
    style_ = random_.pick(styles);
    phase_left_ = style_ == Style::solo || random_.one_in(2) ? SIZE_MAX : random_.scaled(length_);
    stalled_ = random_.one_in(2) ? left_behind(position) : 0;
    while (processes_ > 2 && random_.one_in(3)) stalled_ |= only(random_.below(processes_));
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
        case Style::starve: break;
    }
    return current_ == victim_ ? at_chosen_site() : has(position.idle, current_);
}

std::uint8_t Adversary::successor(ProcessSet all) {
    if (style_ == Style::uniform) return random_member(all, random_);
    const ProcessSet others = all & ~only(current_);
    ProcessSet candidates = others != 0 ? others : all;
    if (style_ == Style::periodic) return after(current_, candidates);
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
    if (!has(candidates, current_) || (!fresh && yields(position)))
        current_ = successor(candidates);
    return current_;
}

}  // namespace confree::check::detail
