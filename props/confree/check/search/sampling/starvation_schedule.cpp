#include "starvation_schedule.hpp"

#include <confree/check/cases/conditions.hpp>
#include <confree/check/cases/subject.hpp>

#include <algorithm>

#include "sampler.hpp"

namespace confree::check::detail {
namespace {

bool is_step_of(std::uint8_t process, Move move) {
    return move.process == process && move.kind == Move::Kind::step;
}

}  // namespace

bool StarvationSchedule::applies(const Case& input, const std::vector<std::string>& sought) {
    const Target& target = *input.target;
    return subject_of(target).has_call_lists() && !target.once &&
           step_bounds(input).attempts > tuning::attempts_within_reach &&
           std::ranges::any_of(sought, forbids_starvation);
}

const CallRecord* StarvationSchedule::longest_call(const Execution& execution) {
    const auto longest = std::ranges::max_element(execution.calls, {}, &CallRecord::steps);
    return longest == execution.calls.end() ? nullptr : &*longest;
}

std::optional<StarvationSchedule> StarvationSchedule::plan(const Case& input,
                                                           const Execution& execution,
                                                           Random& random) {
    const CallRecord* call = longest_call(execution);
    if (call == nullptr) return std::nullopt;
    StarvationSchedule schedule(input);
    schedule.victim_ = static_cast<std::uint8_t>(call->process);
    for (std::size_t p = 0; p < input.programs.size(); ++p) {
        if (p != call->process && !input.programs[p].empty()) schedule.rivals_ |= only(p);
    }
    // A call of one step cannot be starved, but only the longer case shows that it was tried.
    std::size_t own_steps = call->steps < 2 ? 0 : random.between(1, call->steps - 1);
    for (std::size_t at = 0; at < call->first || own_steps > 0; ++at) {
        const Move move = schedule.prefix_.emplace_back(execution.steps[at].move());
        if (at >= call->first && is_step_of(schedule.victim_, move)) --own_steps;
        if (move.kind == Move::Kind::crash) schedule.rivals_ &= ~only(move.process);
    }
    if (schedule.rivals_ == 0) return std::nullopt;
    if (random.one_in(2)) schedule.choose_period(execution, call->first, random);
    if (schedule.period_.empty() && random.one_in(2)) {
        schedule.rivals_ = only(random_member(schedule.rivals_, random));
    }
    schedule.lengthen(execution, random);
    schedule.victim_steps_left_ = step_bounds(input).among_others();
    return schedule;
}

/// The moves since the victim last stood where it stands now, or since some time before that.
void StarvationSchedule::choose_period(const Execution& execution, std::size_t first,
                                       Random& random) {
    if (prefix_.size() <= first) return;
    const Step& last = execution.steps[prefix_.size() - 1];
    for (std::size_t at = prefix_.size() - 1; at-- > first;) {
        const Step& step = execution.steps[at];
        if (step.process != victim_ || step.access != last.access) continue;
        period_.assign(prefix_.begin() + static_cast<std::ptrdiff_t>(at) + 1, prefix_.end());
        if (random.one_in(2)) break;
    }
    std::erase_if(period_, [](Move move) { return move.kind == Move::Kind::crash; });
    for (Move& move : period_) move.choice = 0;  // Only under fair memory does starving count.
}

/// After the calls that it has begun, a rival repeats one operation, or all of its own in turn.
void StarvationSchedule::lengthen(const Execution& execution, Random& random) {
    constexpr std::uint64_t spare = 64;
    const std::uint64_t bound =
        std::min<std::uint64_t>(step_bounds(case_).attempts, limits::operations);
    const std::uint64_t room = limits::operations - case_.operations();
    const std::size_t share =
        std::min((period_.empty() ? 1 : 4) * bound + spare, room) / std::popcount(rivals_);
    std::vector<std::size_t> begun(case_.programs.size());
    for (const CallRecord& call : execution.calls) {
        if (call.first < prefix_.size()) begun[call.process] = call.index + 1;
    }
    const bool in_turn = random.one_in(2);
    for (ProcessSet rest = rivals_; rest != 0; rest &= rest - 1) {
        Word& program = case_.programs[lowest(rest)];
        const Word own = program;
        const std::size_t kept = begun[lowest(rest)];
        const Letter one = kept != 0 && random.one_in(2) ? own[kept - 1] : random.pick(own);
        program.resize(kept);
        while (program.size() < kept + share) {
            program.push_back(in_turn ? own[program.size() % own.size()] : one);
        }
    }
    case_.schedule.clear();
}

Move StarvationSchedule::choose(const Position& position) {
    const std::size_t now = position.steps->size();
    if (now < prefix_.size() && position.allows(prefix_[now])) return prefix_[now];
    if (position.runnable == 0) return position.default_move();
    const bool calling = has(position.runnable & ~position.idle, victim_);
    if (!calling || victim_steps_left_ == 0 || (rivals_ & position.runnable) == 0) {
        victim_steps_left_ = 0;
        return {lowest(position.runnable), Move::Kind::crash};
    }
    const Move move = disturb(position);
    if (is_step_of(victim_, move)) --victim_steps_left_;
    return move;
}

Move StarvationSchedule::disturb(const Position& position) {
    if (!period_.empty() && position.steps->size() >= prefix_.size()) {
        const Move move = period_[(position.steps->size() - prefix_.size()) % period_.size()];
        if (position.allows(move)) return move;
    }
    if (position.buffered != 0) return position.default_move();
    const ProcessSet rivals = rivals_ & position.runnable;
    if (position.steps->back().process == victim_) {
        const ProcessSet later = rivals & ~(2 * only(rival_) - 1);
        return {rival_ = lowest(later != 0 ? later : rivals)};
    }
    return {has(rivals & ~position.idle, rival_) ? rival_ : victim_};
}

}  // namespace confree::check::detail
