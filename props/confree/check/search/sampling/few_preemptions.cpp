#include "few_preemptions.hpp"

#include <algorithm>
#include <utility>

#include "sampler.hpp"

namespace confree::check::detail {
namespace {

std::size_t steps_per_call(const SearchSetup& setup) {
    const Case& input = setup.runner.input();
    const std::size_t calls =
        input.target->input == Target::Input::calls ? input.operations() : setup.runner.processes();
    return setup.length / std::max<std::size_t>(calls, 1);
}

}  // namespace

Legs::Legs(Random& random, const SearchSetup& setup)
    : random_(random),
      call_steps_(steps_per_call(setup)),
      blocks_(setup.runner.input().target->blocks()) {}

void Legs::follow(Plot plot) {
    // What makes a call longer than this is mostly a loop of loads.
    constexpr std::size_t usual_call = 40;
    const std::size_t steps = random_.one_in(4) ? call_steps_ : std::min(call_steps_, usual_call);
    longest_ = 2 + steps * random_.between(5, 12) / 10;
    plot_ = plot;
    begun_ = false;
    next_act_ = Act::enter;
}

std::uint8_t Legs::begin(ProcessSet candidates) {
    if (plot_ == Plot::ambush) return next_act(candidates);
    const bool first = !std::exchange(begun_, true);
    return beside_write(first ? random_member(candidates, random_)
                              : other_than(process_, candidates));
}

bool Legs::over(const Position& position) {
    const auto& steps = *position.steps;
    const bool call_over = has(position.idle, process_);
    if (--steps_left_ == 0) return true;
    switch (place_) {
        case Place::call_end: return call_over && --places_left_ == 0;
        case Place::write:
            return (writes(steps.back().access) || writes(position.next[process_])) &&
                   --places_left_ == 0;
        case Place::news: break;
    }
    if (call_over) next_act_ = Act::enter;
    return call_over || (has_read_news(steps) && --places_left_ == 0);
}

std::uint8_t Legs::next_act(ProcessSet candidates) {
    switch (next_act_) {
        case Act::enter:
            victim_ = random_member(candidates, random_);
            writer_ = other_than(victim_, candidates);
            next_act_ = Act::bait;
            if (!random_.one_in(3)) return start(victim_, Place::write, random_.scaled(2));
            [[fallthrough]];
        case Act::bait:
            next_act_ = Act::trap;
            return beside_write(cast(writer_, victim_, candidates));
        case Act::trap:
            next_act_ = Act::overtake;
            cast(victim_, writer_, candidates);
            if (random_.below(5) < 2) return start(victim_, Place::write, random_.scaled(longest_));
            return start(victim_, Place::news, random_.between(1, 1 + longest_ / 2));
        case Act::overtake:
            next_act_ = Act::spring;
            cast(writer_, victim_, candidates);
            return start(writer_, Place::call_end, random_.between(2, 5));
        case Act::spring: break;
    }
    next_act_ = Act::enter;
    return start(cast(victim_, writer_, candidates), Place::call_end, 1);
}

/// A role mostly stays with its process.
std::uint8_t Legs::cast(std::uint8_t& role, std::uint8_t opponent, ProcessSet candidates) {
    if (!has(candidates, role) || random_.one_in(8)) role = other_than(opponent, candidates);
    return role;
}

std::uint8_t Legs::other_than(std::uint8_t process, ProcessSet candidates) {
    const ProcessSet others = candidates & ~only(process);
    return random_member(others != 0 ? others : candidates, random_);
}

std::uint8_t Legs::beside_write(std::uint8_t process) {
    if (random_.one_in(4)) return start(process, Place::call_end, 1);
    return start(process, Place::write, random_.between(1, longest_));
}

std::uint8_t Legs::start(std::uint8_t process, Place place, std::size_t count) {
    place_ = place;
    places_left_ = count;
    // In code that blocks, a leg that goes on for long is waiting for someone.
    steps_left_ =
        blocks_ ? 2 * (call_steps_ + 2) * (place == Place::call_end ? count : 1) : SIZE_MAX;
    return process_ = process;
}

/// Whether the last step was the first of its process to read some write of another.
bool Legs::has_read_news(const std::vector<Step>& steps) {
    if (seen_ == 0) unaware_.fill(0);
    bool news = false;
    for (; seen_ < steps.size(); ++seen_) {
        const Step& step = steps[seen_];
        ProcessSet& unaware = unaware_[mix(step.access.object) % unaware_.size()];
        news = step.access.action != Action::store && has(unaware, step.process);
        unaware = (writes(step.access) ? ~ProcessSet{0} : unaware) & ~only(step.process);
    }
    return news;
}

}  // namespace confree::check::detail
