#include "explorer.hpp"

#include <confree/check/cases/conditions.hpp>
#include <confree/check/simulator/divergence.hpp>
#include <confree/paper/traces/word_order.hpp>

#include <algorithm>

#include <confree/check/search/sampling/starvation_schedule.hpp>
#include "strategy.hpp"

namespace confree::check::detail {
namespace {

constexpr std::uint64_t recheck_every = 256;
// The first run of a case is made twice for so many cases, and then for one in so many.
constexpr std::uint64_t recheck_cases = 8;
constexpr std::size_t steps_per_work = 256;
// The clock costs as much as a few steps.
constexpr std::size_t steps_between_looks = 2000;

std::unique_ptr<Search> make_search(const SearchSetup& setup) {
    if (is_exhaustive(setup.options.strategy)) {
        const Case& input = setup.runner.input();
        return input.cpp_memory && may_reduce(input, setup.options) ? graph_search(setup)
                                                                    : exhaustive_search(setup);
    }
    if (setup.options.strategy == Strategy::random) return random_search(setup);
    return setup.options.strategy == Strategy::pct ? pct_search(setup) : guided_search(setup);
}

}  // namespace

bool is_exhaustive(Strategy strategy) {
    return strategy == Strategy::exhaustive || strategy == Strategy::unreduced;
}

bool may_reduce(const Case& input, const ExploreOptions& options) {
    return options.strategy != Strategy::unreduced && !is_progress_condition(options.property) &&
           std::ranges::none_of(input.checks, is_progress_condition);
}

std::size_t exhaustive_handoffs(const Target& target, const ExploreOptions& options) {
    const bool ordered = target.input != Target::Input::calls ||
                         std::ranges::count(target.properties, "linearizability") != 0;
    return options.handoffs.value_or(ordered && target.judges_call_order ? 1 : 0);
}

std::vector<std::string> sought(const Runner& runner, const ExploreOptions& options) {
    auto names = runner.conditions();
    std::erase_if(names, [&](const std::string& name) {
        return options.property.empty() ? std::ranges::count(options.ignored, name) != 0
                                        : name != options.property;
    });
    return names;
}

Explorer::Explorer(const ExploreOptions& options, Cases cases, const Heartbeat& heartbeat)
    : options_(options),
      cases_(cases),
      heartbeat_(heartbeat),
      deadline_(options.seconds),
      random_(~options.seed) {}

void Explorer::search(const Case& input, const ExploreOptions& options, Effort effort) {
    Runner runner(input);
    evidence_.add(input);
    // This run gives the strategies a length to go by, and an exhaustive one makes it again.
    const Execution& plain = runner.run(Schedule());
    const std::size_t length = plain.steps.size();
    const bool only_run = only_run_ = length == 0;
    const bool exhaustive = is_exhaustive(options.strategy);
    if (only_run || !exhaustive) count(input, plain);
    const bool recheck = ++searched_ < recheck_cases || searched_ % recheck_cases == 0;
    if (inspect(runner, plain, recheck && !only_run) || only_run) {
        if (result_.failure) result_.executions = std::max<std::uint64_t>(result_.executions, 1);
        result_.complete = !result_.failure && !plain.cancelled && result_.undecided == 0;
        return;
    }
    const bool sieges = effort.patient && cases_ != Cases::given && !exhaustive &&
                        Siege::applies(input, sought(runner, options));
    const auto search = make_search({runner, options, length, effort.patient});
    for (std::uint64_t made = 0; search->begin(); ++made) {
        if ((made > 0 && work_ >= effort.until) || over()) return;
        const Execution& execution = runner.run(*search);
        count(input, execution);
        if (!search->counts() && !execution.cancelled && wanted(execution) == nullptr)
            --result_.executions;
        const bool cut_off = execution.cancelled || execution.violation("hang") != nullptr;
        if (auto parted = cut_off ? std::nullopt : search->end(execution)) {
            if (!ignores(parted->property)) fail(input, execution, std::move(*parted));
            return;
        }
        if (sieges && !cut_off && wanted(execution) == nullptr) besiege(input, execution);
        if (result_.failure) return;
        if (inspect(runner, execution, made % recheck_every == recheck_every - 1)) return;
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
    return {std::move(result_), std::move(hashes), std::move(evidence_), ends_search, stopped_};
}

bool Explorer::ignores(std::string_view property) const {
    return std::ranges::find(options_.ignored, property) != options_.ignored.end();
}

const Violation* Explorer::wanted(const Execution& execution) const {
    if (execution.violations.empty()) return nullptr;
    if (const auto* hang = execution.violation("hang")) return hang;
    for (const Violation& found : execution.violations) {
        const bool asked = options_.property.empty() || found.property == options_.property;
        if (asked && !ignores(found.property)) return &found;
    }
    return nullptr;
}

/// True if the case is done with. A failure, and a sample of the rest, is run a second time.
bool Explorer::inspect(Runner& runner, const Execution& execution, bool recheck) {
    const Violation* found = wanted(execution);
    if (found == nullptr && execution.cancelled) return stopped_ = true;
    if (found == nullptr && !recheck) return false;
    if (execution.cancelled || ignores("determinism") || execution.violation("hang") != nullptr) {
        if (found != nullptr) fail(runner.input(), execution, *found);
        return found != nullptr;
    }
    const auto first = Execution(execution);  // The next run overwrites it.
    const Execution& second = runner.run(first.schedule());
    found = wanted(first);
    if (auto parted = second.cancelled ? std::nullopt : divergence(first, second)) {
        const bool later_failed = found == nullptr && wanted(second) != nullptr;
        fail(runner.input(), later_failed ? second : first, std::move(*parted));
    } else if (found != nullptr) {
        fail(runner.input(), first, *found);
    }
    return result_.failure.has_value();
}

/// Sieges get an eighth of the work, and one more whenever a call has taken longer than any before.
void Explorer::besiege(const Case& input, const Execution& execution) {
    const CallRecord* call = Siege::longest_call(execution);
    if (call == nullptr || over()) return;
    if (call->steps <= longest_call_ && 8 * siege_work_ > work_) return;
    longest_call_ = std::max(longest_call_, call->steps);
    auto siege = Siege::plan(input, execution, random_);
    if (!siege) return;
    Runner runner(siege->input());
    evidence_.add(runner.input());
    const std::uint64_t before = work_;
    const Execution& besieged = runner.run(*siege);
    count(runner.input(), besieged);
    siege_work_ += work_ - before + runner.input().operations() / 64;
    inspect(runner, besieged, false);
}

void Explorer::fail(const Case& input, Execution execution, Violation violation) {
    result_.failure = input;
    result_.failure->schedule = execution.schedule();
    if (execution.violation(violation.property) == nullptr) {
        execution.violations.insert(execution.violations.begin(), violation);
    }
    result_.violation = std::move(violation);
    result_.execution = std::move(execution);
}

void Explorer::count(const Case& input, const Execution& execution) {
    if (execution.cancelled) return;
    ++result_.executions;
    if (wanted(execution) == nullptr && !evidence_.add(execution)) ++result_.undecided;
    // A history that was too hard to check has cost much, and the next would too.
    if (execution.exhausted && execution.shared) {
        work_ += most_work;
        unclocked_ += steps_between_looks;
    }
    // Shared objects grow with the square of the processes, and traces cost work without a step.
    const std::size_t n = input.programs.size();
    const std::size_t traces = input.target->input == Target::Input::calls ? 0 : input.operations();
    work_ += 1 + (execution.steps.size() * (input.cpp_memory ? 2 : 1) + 2 * n * n + 8 * traces) /
                     steps_per_work;
    if (input.target->is_program()) {
        count_output(execution);
    } else if (cases_ != Cases::generated && execution.crashed == 0) {
        result_.outcomes.insert(outcome(input, execution));
    }
    look_at_clock(execution);
}

void Explorer::count_output(const Execution& execution) {
    if (!execution.exited) return;
    const std::string& text = execution.printed;
    result_.outcomes.insert(mix(std::hash<std::string>()(text)));
    keep_printed(result_, text);
}

void Explorer::look_at_clock(const Execution& execution) {
    unclocked_ += execution.steps.size() + 20;
    if (unclocked_ < steps_between_looks && watchdog_.ticks() == last_tick_) return;
    unclocked_ = 0;
    last_tick_ = watchdog_.ticks();
    stopped_ = !heartbeat_(result_) || watchdog_.overdue() || evidence_.hopeless();
}

std::uint64_t Explorer::outcome(const Case& input, const Execution& execution) {
    std::uint64_t sum = 0;
    for (const CallRecord& call : execution.calls) {
        std::uint64_t hash = mix(call.process, call.index);
        if (execution.outputs.empty()) {
            hash = mix(hash, std::hash<std::string>()(call.result));
        } else if (const auto& output = execution.outputs[call.process]) {
            name_occurrences(*input.alphabet, output->value, occurrences_);
            hash = mix(mix(hash, hash_occurrences(occurrences_)), output->committed ? 1 : 0);
        }
        sum += hash;
    }
    return sum;
}

}  // namespace confree::check::detail
