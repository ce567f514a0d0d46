#include "few_switches.hpp"

#include <confree/check/cases/subject.hpp>

#include <algorithm>
#include <utility>

#include "sampler.hpp"

namespace confree::check::detail {
namespace {

std::size_t steps_per_call(const SearchSetup& setup) {
    const Case& input = setup.runner.input();
    const std::size_t calls = subject_of(input).total_calls(input, setup.runner.processes());
    return setup.length / std::max<std::size_t>(calls, 1);
}

}  // namespace

FewSwitches::FewSwitches(Random& random, const SearchSetup& setup)
    : random_(random),
      call_steps_(steps_per_call(setup)),
      may_block_(setup.runner.setup().may_block) {}

void FewSwitches::begin_phase(Policy policy) {
    const std::size_t steps =
        random_.one_in(4) ? call_steps_ : std::min(call_steps_, tuning::usual_call_steps);
    most_stops_ =
        2 +
        steps * random_.between(tuning::fewest_tenths_of_call, tuning::most_tenths_of_call) / 10;
    overtakes_ = policy == Policy::overtake;
    begun_ = false;
    next_stage_ = Stage::victim_begins;
}

std::uint8_t FewSwitches::begin_turn(ProcessSet candidates) {
    if (overtakes_) return next_stage(candidates);
    const bool first = !std::exchange(begun_, true);
    return run_to_write(first ? random_member(candidates, random_)
                              : other_than(process_, candidates));
}

bool FewSwitches::turn_is_over(const Position& position) {
    const auto& steps = *position.steps;
    const bool call_over = has(position.idle, process_);
    if (--steps_left_ == 0) return true;
    switch (stop_) {
        case Stop::call_end: return call_over && --stops_left_ == 0;
        case Stop::beside_write:
            return (writes(steps.back().access.action) || writes(position.next[process_].action)) &&
                   --stops_left_ == 0;
        case Stop::after_new_value: break;
    }
    if (call_over) next_stage_ = Stage::victim_begins;
    return call_over || (has_read_new_value(steps) && --stops_left_ == 0);
}

std::uint8_t FewSwitches::next_stage(ProcessSet candidates) {
    switch (next_stage_) {
        case Stage::victim_begins:
            victim_ = random_member(candidates, random_);
            writer_ = other_than(victim_, candidates);
            next_stage_ = Stage::writer_writes;
            if (!random_.one_in(3))
                return run_until(victim_, Stop::beside_write, random_.scaled(2));
            [[fallthrough]];
        case Stage::writer_writes:
            next_stage_ = Stage::victim_reads;
            return run_to_write(keep_or_replace(writer_, victim_, candidates));
        case Stage::victim_reads:
            next_stage_ = Stage::writer_overtakes;
            keep_or_replace(victim_, writer_, candidates);
            if (random_.below(5) < 2)
                return run_until(victim_, Stop::beside_write, random_.scaled(most_stops_));
            return run_until(victim_, Stop::after_new_value,
                             random_.between(1, 1 + most_stops_ / 2));
        case Stage::writer_overtakes:
            next_stage_ = Stage::victim_finishes;
            keep_or_replace(writer_, victim_, candidates);
            return run_until(
                writer_, Stop::call_end,
                random_.between(tuning::fewest_overtaking_calls, tuning::most_overtaking_calls));
        case Stage::victim_finishes: break;
    }
    next_stage_ = Stage::victim_begins;
    return run_until(keep_or_replace(victim_, writer_, candidates), Stop::call_end, 1);
}

/// A role mostly stays with its process.
std::uint8_t FewSwitches::keep_or_replace(std::uint8_t& role, std::uint8_t opponent,
                                          ProcessSet candidates) {
    if (!has(candidates, role) || random_.one_in(8)) role = other_than(opponent, candidates);
    return role;
}

std::uint8_t FewSwitches::other_than(std::uint8_t process, ProcessSet candidates) {
    const ProcessSet others = candidates & ~only(process);
    return random_member(others != 0 ? others : candidates, random_);
}

std::uint8_t FewSwitches::run_to_write(std::uint8_t process) {
    if (random_.one_in(4)) return run_until(process, Stop::call_end, 1);
    return run_until(process, Stop::beside_write, random_.between(1, most_stops_));
}

std::uint8_t FewSwitches::run_until(std::uint8_t process, Stop stop, std::size_t count) {
    stop_ = stop;
    stops_left_ = count;
    // In code that blocks, a turn that goes on for long is waiting for someone.
    steps_left_ =
        may_block_ ? 2 * (call_steps_ + 2) * (stop == Stop::call_end ? count : 1) : SIZE_MAX;
    return process_ = process;
}

/// Whether the last step was the first of its process to read some write of another.
bool FewSwitches::has_read_new_value(const std::vector<Step>& steps) {
    if (steps_seen_ == 0) unaware_.fill(0);
    bool is_new = false;
    for (; steps_seen_ < steps.size(); ++steps_seen_) {
        const Step& step = steps[steps_seen_];
        ProcessSet& unaware = unaware_[mix(step.access.object) % unaware_.size()];
        is_new = step.access.action != Action::store && has(unaware, step.process);
        unaware = (writes(step.access.action) ? ~ProcessSet{0} : unaware) & ~only(step.process);
    }
    return is_new;
}

}  // namespace confree::check::detail
