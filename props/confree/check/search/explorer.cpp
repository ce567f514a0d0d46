#include "explorer.hpp"

#include <confree/check/cases/memory_models.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/cases/subject.hpp>
#include <confree/check/search/sampling/policies.hpp>
#include <confree/check/search/sampling/starvation_schedule.hpp>
#include <confree/check/simulator/runtime.hpp>

#include <algorithm>

#include "strategy.hpp"

namespace confree::check::detail {
namespace {

// The first run of a case is made twice for so many cases, and after that for one case in so many.
constexpr std::uint64_t recheck_cases = 8;
// About the steps of a small case, which is one unit of work.
constexpr std::size_t steps_per_work = 256;
// Reading the clock costs as much as a few steps, so it is read only after so many.
constexpr std::size_t steps_between_looks = 2000;

std::unique_ptr<Search> make_search(const SearchSetup& setup) {
    switch (setup.options.strategy) {
        case Strategy::guided: return guided_search(setup);
        case Strategy::random: return random_search(setup);
        case Strategy::pct: return pct_search(setup);
        case Strategy::exhaustive:
        case Strategy::unreduced: break;
    }
    return searches_graphs(setup.runner.input(), setup.options) ? graph_search(setup)
                                                                : dpor_search(setup);
}

bool hangs(const Execution& execution) { return execution.violation(builtin::hang) != nullptr; }

}  // namespace

void prepare(Case& input, const ExploreOptions& options) {
    enable(input, options.property);
    if (Runtime::of(*input.target).rules.hooked) input.revision = limits::revision;
}

Explorer::Explorer(const ExploreOptions& options, Cases cases, const Heartbeat& heartbeat)
    : options_(options),
      cases_(cases),
      heartbeat_(heartbeat),
      deadline_(options.seconds),
      judge_([this](const Case& /*input*/, const Violation& found) {
          const bool asked = options_.property.empty() || found.property == options_.property;
          return found.property == builtin::hang || (asked && !ignores(found.property));
      }),
      random_(~options.seed) {}

void Explorer::search(const Case& input, const ExploreOptions& options, Effort effort) {
    Runner runner(input);
    judge_.begin_case(input);
    // This run gives the strategies a length to go by. An exhaustive search makes it again.
    const Execution& plain = runner.run(Schedule());
    const std::size_t length = plain.steps.size();
    const bool only_run = only_run_ = length == 0;
    const bool exhaustive = is_exhaustive(options.strategy);
    if (only_run || !exhaustive) count(input, plain);
    const bool recheck = ++cases_searched_ < recheck_cases || cases_searched_ % recheck_cases == 0;
    if (inspect(runner, plain, recheck && !only_run) || only_run) {
        if (result_.failure) result_.executions = std::max<std::uint64_t>(result_.executions, 1);
        result_.complete = !result_.failure && !plain.cancelled && result_.undecided == 0;
        return;
    }
    const bool starves = effort.awaits_livelock && cases_ != Cases::given && !exhaustive &&
                         StarvationSchedule::applies(input, sought_conditions(runner, options)) &&
                         Policies(options.without).has(Policy::starvation_schedules);
    const auto search = make_search({runner, options, length, effort.awaits_livelock});
    for (std::uint64_t made = 0; search->begin(); ++made) {
        if ((made > 0 && work_ >= effort.until) || over()) return;
        const Execution& execution = runner.run(*search);
        count(input, execution);
        const bool passed = judge_.failure_in(input, execution) == nullptr;
        if (passed && !execution.cancelled && !search->counts()) --result_.executions;
        const bool cut_off = execution.cancelled || (!passed && hangs(execution));
        if (auto parted = cut_off ? std::nullopt : search->end(execution)) {
            if (!ignores(parted->property)) fail({input, execution, std::move(*parted)});
            return;
        }
        if (starves && passed && !cut_off) try_to_starve(input, execution);
        if (result_.failure) return;
        if (inspect(runner, execution, (made + 1) % RunJudge::recheck_every == 0)) return;
    }
    result_.complete = search->complete();
    stopped_ = stopped_ || (!result_.complete && watchdog_.overdue());
}

BatchResult Explorer::finish() && {
    // A sample of one case ends early only if there is nothing to choose, or no way to go on.
    const bool has_no_more = !over() && !is_exhaustive(options_.strategy);
    const bool ends_search =
        result_.failure || has_no_more || (cases_ != Cases::generated && only_run_);
    auto hashes = std::exchange(result_.outcomes, {}).unsorted();
    return {std::move(result_), std::move(hashes), judge_.evidence(), ends_search, stopped_};
}

bool Explorer::ignores(std::string_view property) const {
    return std::ranges::find(options_.ignored, property) != options_.ignored.end();
}

/// True if the case is done with. A failure is run a second time, and with `recheck` any run is.
bool Explorer::inspect(Runner& runner, const Execution& execution, bool recheck) {
    const Violation* found = judge_.failure_in(runner.input(), execution);
    if (found == nullptr && execution.cancelled) return stopped_ = true;
    if (found == nullptr && !recheck) return false;
    if (execution.cancelled || ignores(builtin::determinism) || hangs(execution)) {
        if (found != nullptr) fail({runner.input(), execution, *found});
    } else if (auto failed = judge_.run_again(runner, execution)) {
        fail(std::move(*failed));
    }
    return result_.failure.has_value();
}

/// Within a share of the work, and whenever a call has taken longer than any before.
void Explorer::try_to_starve(const Case& input, const Execution& execution) {
    // Binding a long case costs about one unit of work for so many calls.
    constexpr std::uint64_t calls_per_work = 64;
    const CallRecord* call = StarvationSchedule::longest_call(execution);
    if (call == nullptr || over()) return;
    if (call->steps <= longest_call_ && tuning::starvation_work_odds * starvation_work_ > work_)
        return;
    longest_call_ = std::max(longest_call_, call->steps);
    judge_.try_to_starve(input, execution, random_, [&](Runner& runner, const Execution& longer) {
        const std::uint64_t before = work_;
        count(runner.input(), longer);
        starvation_work_ += work_ - before + runner.input().operations() / calls_per_work;
        inspect(runner, longer, false);
    });
}

void Explorer::fail(FailedRun failed) {
    result_.failure = std::move(failed.input);
    result_.violation = std::move(failed.violation);
    result_.execution = std::move(failed.execution);
}

void Explorer::count(const Case& input, const Execution& execution) {
    if (execution.cancelled) return;
    ++result_.executions;
    if (judge_.failure_in(input, execution) == nullptr && !judge_.count(execution))
        ++result_.undecided;
    // A history that was too hard to check has cost much, and the next would too.
    if (execution.exhausted && execution.shared) {
        work_ += tuning::most_work_on_case;
        steps_since_look_ += steps_between_looks;
    }
    // Shared objects grow with the square of the processes, and long words cost work without a
    // step.
    const Subject& subject = subject_of(input);
    const std::size_t n = input.programs.size();
    work_ += 1 + (execution.steps.size() * memory_of(input).step_cost + 2 * n * n +
                  8 * subject.data_size(input)) /
                     steps_per_work;
    if (cases_ != Cases::generated) {
        if (const auto outcome = subject.outcome(input, execution))
            result_.outcomes.insert(*outcome);
        if (execution.exited) keep_printed(result_, execution.printed);
    }
    look_at_clock(execution);
}

void Explorer::look_at_clock(const Execution& execution) {
    constexpr std::size_t steps_to_set_up_run = 20;
    steps_since_look_ += execution.steps.size() + steps_to_set_up_run;
    if (steps_since_look_ < steps_between_looks && watchdog_.ticks() == last_tick_) return;
    steps_since_look_ = 0;
    last_tick_ = watchdog_.ticks();
    stopped_ = !heartbeat_(result_) || watchdog_.overdue() || judge_.evidence().hopeless();
}

}  // namespace confree::check::detail
