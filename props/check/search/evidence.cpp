#include "evidence.hpp"

#include <fmt/format.h>
#include <confree/check/simulator/progress.hpp>

#include <algorithm>

#include "sampler.hpp"

namespace confree::check::detail {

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
    const bool threw = execution.violation("exception") != nullptr &&
                       (!execution.settled() || execution.calls.empty());
    if (!execution.exhausted && !threw) return true;
    ++undecided_;
    why_undecided_ = threw ? "The run was cut short by an exception or a fault." : execution.doubt;
    return false;
}

void Evidence::add(const Evidence& later) {
    runs_ += later.runs_;
    undecided_ += later.undecided_;
    endless_ += later.endless_;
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

std::vector<Doubt> Evidence::doubts(const Target& target, bool generated) const {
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
        if (forbids_starvation(condition) && !may_starve_) {
            add(condition,
                fmt::format("to starve a process the others need {} calls, and {}",
                            calls_to_starve_,
                            calls_to_starve_ > limits::operations * 9 / 10
                                ? fmt::format("a case holds {} in all; promise a smaller bound",
                                              limits::operations)
                                : "they had fewer"));
        } else if (!may_livelock_) {
            add(condition, fmt::format("its bound is beyond the {} steps that a search gives a run",
                                       longest_sampled_run));
        }
    }
    return found;
}

}  // namespace confree::check::detail
