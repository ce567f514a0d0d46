#include "evidence.hpp"

#include <fmt/format.h>
#include <confree/check/liveness/step_bounds.hpp>

#include <algorithm>

#include <confree/check/search/sampling/sampler.hpp>

namespace confree::check::detail {

namespace {

/// The violation that has kept a call from going on, if any. What would have followed is unknown.
const Violation* halting_violation(const Execution& execution) {
    if (execution.violations.empty() || (execution.settled() && !execution.calls.empty()))
        return nullptr;
    for (const char* property : {"exception", "assertion", "use-after-free"}) {
        if (const Violation* found = execution.violation(property)) return found;
    }
    return nullptr;
}

}  // namespace

void Evidence::add(const Case& input) {
    const Target& target = *input.target;
    const Bounds bounds = target.bounds_of(input);
    may_spin_ = may_spin_ || bounds.solo_rounds < limits::steps / std::max(bounds.round_steps, 1UL);
    may_livelock_ = may_livelock_ || 2 * contended_steps(bounds) < longest_sampled_run;

    // Each call of another process may cost the victim one attempt. Where the others cannot call
    // again and again, the case is as long as any can be.
    const std::size_t n = input.programs.size();
    const std::uint64_t needed = std::max<std::uint64_t>(bounds.contended_rounds, n + 2);
    calls_to_starve_ = calls_to_starve_ == 0 ? needed : std::min(calls_to_starve_, needed);
    const bool finite = target.input != Target::Input::calls || target.once;
    const std::size_t calls = input.operations();
    const auto outlasted = [&](const Word& own) {
        return !own.empty() && calls - own.size() >= needed;
    };
    may_starve_ = may_starve_ || finite || std::ranges::any_of(input.programs, outlasted);
}

bool Evidence::add(const Execution& execution) {
    ++runs_;
    called_ = called_ || !execution.calls.empty();
    plain_ = plain_ || execution.plain;
    if (!interleaved_ && execution.has_rivals()) {
        rivals_ = true;
        interleaved_ = execution.shared;
    }
    const bool costly = execution.precedence || execution.threads != 0;
    endless_ += execution.steps.size() >= (costly ? limits::cpp_steps : limits::steps) ? 1 : 0;
    stopped_alone_ += execution.violation("obstruction-freedom") != nullptr ? 1 : 0;
    const Violation* halted = halting_violation(execution);
    if (!execution.exhausted && halted == nullptr) return true;
    ++undecided_;
    why_undecided_ = halted == nullptr ? execution.doubt
                     : halted->property == "exception"
                         ? "The run was cut short by an exception or a fault."
                         : "The run was cut short by another violation: " + halted->property + ".";
    return false;
}

void Evidence::add(const Evidence& later) {
    runs_ += later.runs_;
    undecided_ += later.undecided_;
    endless_ += later.endless_;
    stopped_alone_ += later.stopped_alone_;
    if (later.undecided_ != 0) why_undecided_ = later.why_undecided_;
    if (calls_to_starve_ == 0 ||
        (later.calls_to_starve_ != 0 && later.calls_to_starve_ < calls_to_starve_))
        calls_to_starve_ = later.calls_to_starve_;
    for (const auto seen :
         {&Evidence::called_, &Evidence::rivals_, &Evidence::interleaved_, &Evidence::plain_,
          &Evidence::may_starve_, &Evidence::may_livelock_, &Evidence::may_spin_}) {
        this->*seen = this->*seen || later.*seen;
    }
}

std::string Evidence::general_doubt(const Target& target, bool generated) const {
    const bool concurrent = target.input != Target::Input::traces && !target.relation_of;
    if (runs_ == 0) return "No run was made to its end.";
    if (target.is_program()) {
        if (undecided_ != 0) {
            return fmt::format("{} of {} runs have no verdict. {}", undecided_, runs_,
                               why_undecided_);
        }
        return rivals_ ? "" : "Nothing was tested: the program started no thread.";
    }
    if (concurrent && rivals_ && !interleaved_) {
        return "Nothing was tested: no call touched memory that the simulator sees, so it had "
               "nothing to interleave. Use check::Memory::Atomic in place of std::atomic and of "
               "locks, or build an object_target with confree-c++.";
    }
    if (hopeless() || 2 * undecided_ > runs_) {
        return fmt::format("{} of {} runs have no verdict. {}", undecided_, runs_, why_undecided_);
    }
    if (concurrent && !called_) return "Nothing was tested: no process made a call.";
    if (concurrent && generated && !rivals_) {
        return "Nothing was tested: in no run did two processes make calls.";
    }
    return "";
}

/// Empty if the runs have put the condition to the test.
std::string Evidence::progress_doubt(const std::string& condition, bool complete) const {
    if (stopped_alone_ != 0) {
        return fmt::format(
            "{} has no verdict: in {} of {} runs a call broke obstruction-freedom, and was stopped "
            "before it could break this too.",
            condition, stopped_alone_, runs_);
    }
    const bool too_few_calls = forbids_starvation(condition) && !may_starve_;
    if (too_few_calls && calls_to_starve_ > limits::operations * 9 / 10 && !may_livelock_) {
        return fmt::format(
            "{} could not have failed: its bound is beyond the {} calls of a case and the {} steps "
            "that a search gives a run; promise a smaller bound.",
            condition, limits::operations, longest_sampled_run);
    }
    // One call may cost another several attempts, so only a complete search shows that fewer calls
    // cannot do it.
    if (too_few_calls) {
        return fmt::format(
            "{} {}: to starve a process the others may need {} calls, and they had fewer.",
            condition, complete ? "could not have failed" : "was not fully tested",
            calls_to_starve_);
    }
    if (may_livelock_) return "";
    return fmt::format(
        "{} was not fully tested: breaking its bound may take more than the {} steps that a search "
        "gives a run; promise a smaller bound.",
        condition, longest_sampled_run);
}

std::vector<Doubt> Evidence::doubts(const Target& target, bool generated, bool complete) const {
    if (auto all = general_doubt(target, generated); !all.empty()) return {{"", std::move(all)}};
    std::vector<Doubt> found;
    if (target.is_program()) return found;
    const auto add = [&](const std::string& property, std::string_view why) {
        found.push_back({property, fmt::format("{} could not have failed: {}.", property, why)});
    };
    if (!plain_) add("data-race", "no call touched check::Memory::Plain data");
    if (target.input == Target::Input::traces) return found;
    if (!may_spin_) {
        add(target.blocks() ? "deadlock" : "obstruction-freedom",
            fmt::format("its bound is beyond the limit of {} steps in a run", limits::steps));
    }
    for (const std::string& condition : progress_conditions()) {
        if (auto reason = progress_doubt(condition, complete); !reason.empty())
            found.push_back({condition, std::move(reason)});
    }
    return found;
}

}  // namespace confree::check::detail
