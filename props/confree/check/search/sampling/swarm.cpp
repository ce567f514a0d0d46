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

Swarm::Swarm(Random& random, const Policies& policies, const SearchSetup& setup)
    : random_(random),
      policies_(policies),
      processes_(setup.runner.processes()),
      length_(std::max<std::size_t>(setup.length, 1)),
      few_switches_(random, setup) {}

void Swarm::begin(std::size_t percent_few_switches) {
    percent_few_switches_ = percent_few_switches;
    policy_ = Policy::bursts;
    steps_left_ = 0;
    few_switches_.begin_run();
}

Policy Swarm::draw_policy() {
    if (policy_ == Policy::stall) {
        if (random_.one_in(2) && policies_.has(Policy::after_writes)) return Policy::after_writes;
        return policies_.draw(Group::many_switches, random_);
    }
    const bool few = random_.below(100) < percent_few_switches_;
    return policies_.draw(few ? Group::few_switches : Group::many_switches, random_);
}

void Swarm::begin_phase(const Position& position) {
    const bool after_stall = std::exchange(policy_, draw_policy()) == Policy::stall;
    has_few_switches_ = group_of(policy_) == Group::few_switches;
    const bool lasts =
        after_stall || has_few_switches_ || policy_ == Policy::solo || random_.one_in(2);
    steps_left_ = lasts ? SIZE_MAX : random_.scaled(length_);
    stalled_ = 0;
    if (has_few_switches_) {
        turns_left_ = policy_ == Policy::stall
                          ? random_.between(tuning::fewest_stall_turns, tuning::most_stall_turns)
                          : SIZE_MAX;
        few_switches_.begin_phase(policy_);
        current_ = few_switches_.begin_turn(position.runnable);
        return;
    }
    if (after_stall && !random_.one_in(4)) {
        stalled_ = interrupted(position);
    } else {
        stalled_ = random_.one_in(2) ? left_behind(position) : 0;
        while (processes_ > 2 && random_.one_in(3)) stalled_ |= only(random_.below(processes_));
    }
    salt_ = random_.next();
    site_odds_ = random_.between(1, tuning::most_site_odds);
    switch_odds_ =
        random_.scaled(policy_ == Policy::bursts ? std::min(length_, tuning::longest_burst)
                                                 : tuning::most_switch_odds);
    sites_per_process_ = random_.one_in(2);
    calls_per_pause_ = random_.one_in(2) ? 1 : random_.between(2, tuning::most_calls_per_pause);
    victim_ = random_member(position.runnable, random_);
    current_ = random_member(position.runnable, random_);
}

bool Swarm::switches(const Position& position) {
    const auto at_chosen_site = [&] {
        const unsigned owner = sites_per_process_ ? current_ : 0;
        return mix(salt_, position.next[current_].site + 256 * owner) % site_odds_ == 0;
    };
    switch (policy_) {
        case Policy::uniform: return true;
        case Policy::bursts: return random_.one_in(switch_odds_);
        case Policy::sites: return at_chosen_site() && random_.one_in(switch_odds_);
        case Policy::periodic: return at_chosen_site();
        case Policy::solo: return false;
        case Policy::after_writes: return writes(position.steps->back().access.action);
        case Policy::starve:
            return current_ == victim_ ? at_chosen_site() : has(position.idle, current_);
        default: return few_switches_.turn_is_over(position);
    }
}

std::uint8_t Swarm::successor(ProcessSet all) {
    if (policy_ == Policy::uniform) return random_member(all, random_);
    const ProcessSet others = all & ~only(current_);
    ProcessSet candidates = others != 0 ? others : all;
    if (policy_ == Policy::periodic || policy_ == Policy::after_writes)
        return after(current_, candidates);
    if (policy_ != Policy::starve) return random_member(candidates, random_);
    if (has(candidates, victim_) && random_.one_in(calls_per_pause_)) return victim_;
    if (const ProcessSet rivals = all & ~only(victim_); rivals != 0) candidates = rivals;
    return last_rival_ = calls_per_pause_ == 1 ? after(last_rival_, candidates)
                                               : random_member(candidates, random_);
}

std::uint8_t Swarm::next(const Position& position) {
    const bool call_over = has(position.idle | ~position.runnable, current_);
    const bool fresh = steps_left_ == 0 || (policy_ == Policy::solo && call_over);
    if (fresh) begin_phase(position);
    --steps_left_;
    const ProcessSet awake = position.runnable & ~stalled_;
    const ProcessSet candidates = awake != 0 ? awake : position.runnable;
    if (has(candidates, current_) && (fresh || !switches(position))) return current_;
    if (!has_few_switches_) return current_ = successor(candidates);
    if (--turns_left_ != 0) return current_ = few_switches_.begin_turn(candidates);
    steps_left_ = 0;
    return next(position);
}

}  // namespace confree::check::detail
