#include "evidence.hpp"

#include <fmt/format.h>
#include <confree/check/cases/conditions.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/cases/step_bounds.hpp>

#include <algorithm>

#include "strategy.hpp"

namespace confree::check::detail {

namespace {

/// The violation that has kept a call from going on, if any. What would have followed is unknown.
const Violation* halting_violation(const Execution& execution) {
    if (execution.violations.empty() || (execution.settled() && !execution.calls.empty()))
        return nullptr;
    for (const Property& property : builtin_properties) {
        const Violation* found = execution.violation(property.name);
        if (found != nullptr && (property.traits & Property::halts_run) != 0) return found;
    }
    return nullptr;
}

}  // namespace

void Evidence::add(const Case& input) {
    const Target& target = *input.target;
    const StepBounds bounds = step_bounds(input);
    step_limit_ = step_limit(input);
    may_spin_ = may_spin_ || bounds.alone < limits::steps;
    may_livelock_ = may_livelock_ || 2 * bounds.among_others() < longest_sampled_run;

    // Each call of another process may cost the victim one attempt. Where the others cannot call
    // again and again, the case is as long as any can be.
    const std::size_t n = input.programs.size();
    const std::uint64_t needed = std::max<std::uint64_t>(bounds.attempts, n + 2);
    calls_to_starve_ = calls_to_starve_ == 0 ? needed : std::min(calls_to_starve_, needed);
    const bool finite = !subject_of(target).has_call_lists() || target.once;
    const std::size_t calls = input.operations();
    const auto outlasted = [&](const Word& own) {
        return !own.empty() && calls - own.size() >= needed;
    };
    may_starve_ = may_starve_ || finite || std::ranges::any_of(input.programs, outlasted);
}

bool Evidence::add(const Execution& execution) {
    ++counts_.runs;
    counts_.called = counts_.called || !execution.calls.empty();
    plain_ = plain_ || execution.plain;
    if (!counts_.interleaved && execution.has_rivals()) {
        counts_.rivals = true;
        counts_.interleaved = execution.shared;
    }
    endless_ += execution.steps.size() >= step_limit_ ? 1 : 0;
    stopped_alone_ += execution.violation(builtin::obstruction_freedom) != nullptr ? 1 : 0;
    const Violation* halted = halting_violation(execution);
    if (!execution.exhausted && halted == nullptr) return true;
    ++counts_.undecided;
    counts_.why_undecided =
        halted == nullptr ? execution.doubt
        : halted->property == builtin::exception
            ? "The run was cut short by an exception or a fault."
            : "The run was cut short by another violation: " + halted->property + ".";
    return false;
}

void Evidence::add(const Evidence& later) {
    counts_.runs += later.counts_.runs;
    counts_.undecided += later.counts_.undecided;
    endless_ += later.endless_;
    stopped_alone_ += later.stopped_alone_;
    if (later.counts_.undecided != 0) counts_.why_undecided = later.counts_.why_undecided;
    if (calls_to_starve_ == 0 ||
        (later.calls_to_starve_ != 0 && later.calls_to_starve_ < calls_to_starve_))
        calls_to_starve_ = later.calls_to_starve_;
    for (const auto seen : {&RunCounts::called, &RunCounts::rivals, &RunCounts::interleaved})
        counts_.*seen = counts_.*seen || later.counts_.*seen;
    for (const auto seen : {&Evidence::plain_, &Evidence::may_starve_, &Evidence::may_livelock_,
                            &Evidence::may_spin_}) {
        this->*seen = this->*seen || later.*seen;
    }
}

/// Empty if the runs have put the condition to the test.
std::string Evidence::progress_doubt(const std::string& condition, bool complete) const {
    if (stopped_alone_ != 0) {
        return fmt::format(
            "{} has no verdict: in {} of {} runs a call broke obstruction-freedom, and was stopped "
            "before it could break this too.",
            condition, stopped_alone_, counts_.runs);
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
    if (counts_.runs == 0) return {{"", "No run was made to its end."}};
    const Subject& subject = subject_of(target);
    if (auto why = subject.why_untested(counts_, generated, hopeless()); !why.empty())
        return {{"", std::move(why)}};
    std::vector<Doubt> found;
    const auto add = [&](const std::string& property, std::string_view why) {
        found.push_back({property, fmt::format("{} could not have failed: {}.", property, why)});
    };
    if (!plain_) add(builtin::data_race, "no call touched check::Memory::Plain data");
    if (!subject.has_step_bounds()) return found;
    if (!may_spin_) {
        add(target.blocks() ? builtin::deadlock : builtin::obstruction_freedom,
            fmt::format("its bound is beyond the limit of {} steps in a run", limits::steps));
    }
    for (const std::string& condition : progress_conditions()) {
        if (auto reason = progress_doubt(condition, complete); !reason.empty())
            found.push_back({condition, std::move(reason)});
    }
    return found;
}

}  // namespace confree::check::detail
