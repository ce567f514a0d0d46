#include "runner.hpp"

#include <algorithm>
#include <mutex>

#include <confree/check/liveness/step_bounds.hpp>
#include <confree/check/simulator/containment/crash_dump.hpp>
#include <confree/check/simulator/containment/guarded.hpp>
#include <confree/check/simulator/containment/leaks.hpp>
#include <confree/check/simulator/containment/output_suppression.hpp>
#include <confree/check/simulator/containment/settings.hpp>
#include "divergence.hpp"
#include "replayer.hpp"
#include "simulator.hpp"

namespace confree::check {
namespace {

/// Tells the handlers which run a fault belongs to.
class Announcement {
public:
    Announcement(const Case& input, const Execution& execution, double patience) {
        run_.input = &input;
        run_.execution = &execution;
        detail::set_guard_patience(patience);
    }
    ~Announcement() {
        run_.input = nullptr;
        detail::set_guard_patience(0);
    }
    Announcement(const Announcement&) = delete;
    Announcement& operator=(const Announcement&) = delete;

private:
    detail::RunInProgress& run_ = detail::RunInProgress::of_this_thread();
};

/// Never destroys the program, and keeps it within LeakSanitizer's reach.
void abandon(std::unique_ptr<Program> program) {
    static std::mutex mutex;
    static auto* const abandoned = new std::vector<std::unique_ptr<Program>>;
    const std::lock_guard lock(mutex);
    abandoned->push_back(std::move(program));
}

/// Takes the words of the second run, and keeps a violation that only the first has.
void reword(Violations& first, Violations second) {
    for (Violation& found : first) report(second, std::move(found));
    first = std::move(second);
}

/// The steps up to the failure, and a few more.
Window window_of(const Execution& execution) {
    constexpr std::size_t shown = 400;
    constexpr std::size_t shown_after_failure = 20;
    std::size_t end = execution.steps.size();
    if (const auto* failure = execution.violation(); failure && !failure->steps.empty()) {
        const auto blamed = *std::max_element(failure->steps.begin(), failure->steps.end());
        end = std::min<std::size_t>(end, blamed + shown_after_failure);
    }
    return {end - std::min(end, shown), shown};
}

}  // namespace

Runner::Runner(Case input)
    : case_(std::move(input)),
      program_(case_.target->bind(case_)),
      conditions_(case_.checks),
      patience_(detail::patience_of(case_)),
      stack_bytes_(detail::stack_bytes_of(*case_.target)) {
    const Target& target = *case_.target;
    if (target.input == Target::Input::traces) return;
    bounds_ = target.bounds_of(case_);
    for (const Word& program : case_.programs) {
        calls_.push_back(target.input == Target::Input::calls ? program.size() : 1);
    }
    for (const auto& property : target.properties) {
        if (is_progress_condition(property)) conditions_.push_back(property);
    }
}

const Execution& Runner::run(Scheduler& scheduler, Window narrated) {
    using detail::Blame;
    auto& simulator = detail::Simulator::of_this_thread();
    const detail::RunSetup setup{case_,   *program_, scheduler, calls_,
                                 bounds_, narrated,  patience_, stack_bytes_};
    simulator.reset(setup, execution_);
    const Announcement announcement(case_, execution_, patience_);
    const detail::Muffler muffler(case_.target, narrated.count != 0);
    detail::Allocations allocations;

    bool whole = detail::guarded("The constructor", execution_, [&] { program_->start(); });
    if (whole) {
        simulator.run();
        if (execution_.threads > calls_.size()) calls_.resize(execution_.threads);
        program_->judge(execution_);
        check_progress(case_, bounds_, conditions_, execution_, execution_.violations);
        // A real program could not destroy an object with a call still in it.
        const Blame blame = execution_.settled() ? Blame::all : Blame::hangs_only;
        whole = !simulator.torn() &&
                detail::guarded(
                    "The destructor", execution_, [&] { program_->finish(); }, blame);
    }
    if (!execution_.shared && execution_.has_rivals() && !case_.target->relation_of) {
        execution_.give_up(
            "No call touched memory that the simulator sees, so no interleaving was tested. Use "
            "check::Memory::Atomic in place of std::atomic and of locks.");
    }
    if (!whole || !execution_.settled() || execution_.verdict() != Verdict::ok) {
        execution_.forgiven = allocations.forgive();
    }
    if (simulator.torn()) abandon(std::exchange(program_, case_.target->bind(case_)));
    return execution_;
}

const Execution& Runner::run(const Schedule& schedule, Window narrated) {
    detail::Replayer replayer(schedule);
    return run(replayer, narrated);
}

Execution run(const Case& input) { return Runner(input).run(input.schedule); }

Execution replay(const Case& input) { return detail::retell(input, run(input)); }

Execution detail::retell(const Case& input, Execution first) {
    const bool hung = first.violation("hang") != nullptr;
    const Watchdog::Haste haste(hung);
    Runner runner(input);
    const Window window = window_of(first);
    const Execution& second = runner.run(input.schedule, window);
    first.first_note = window.first;
    first.notes = second.notes;
    first.missing = second.missing;
    auto parted = first.cancelled || second.cancelled ? std::nullopt : divergence(first, second);
    // Only in a narrated run do hooks look up variables and source lines.
    if (!parted && (input.target->is_program() || input.target->hookable))
        reword(first.violations, second.violations);
    if (!parted) return first;

    // The notes of the second run are true of the first only up to there.
    first.missing.clear();
    const std::size_t agreed = parted->steps.empty() ? first.steps.size() : parted->steps.front();
    first.notes.resize(std::min(first.notes.size(), agreed - std::min(agreed, window.first)));
    if (hung || first.violation("determinism") != nullptr) return first;
    first.violations.insert(first.violations.begin(), std::move(*parted));
    if (const Window early = window_of(first); early.first != window.first) {
        first.first_note = early.first;
        first.notes.clear();
    }
    return first;
}

}  // namespace confree::check
