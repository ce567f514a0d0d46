#include "real_lasso.hpp"

#include <confree/check/cases/endless.hpp>
#include <confree/check/simulator/hooks.hpp>
#include <confree/check/simulator/runner.hpp>
#include <confree/check/simulator/simulator.hpp>

#include <algorithm>

namespace confree::check::detail::proofs {
namespace {

/// A process that lags takes more steps to catch up in the first laps than in later ones.
constexpr std::size_t laps_to_settle = 4;

/// Gives each call of a lasso an operation, so that any two that overlap conflict as the lasso
/// says.
class OperationChooser {
public:
    OperationChooser(const Workload& workload, const Lasso& lasso) : workload_(workload) {
        follow(lasso.stem, 0);
        stem_calls_ = calls_.size();
        // The second lap makes the same calls, which now overlap those that the first has left.
        follow(lasso.lap, stem_calls_);
        follow(lasso.lap, stem_calls_);
    }

    /// The calls of the stem and of so many laps. Empty if no choice was found.
    std::optional<std::vector<Word>> programs(std::size_t laps) {
        if (!choose_from(0)) return std::nullopt;
        std::vector<Word> all(workload_.processes());
        for (std::size_t lap = 0; lap < laps; ++lap) {
            for (std::size_t at = lap == 0 ? 0 : stem_calls_; at < calls_.size(); ++at)
                all[calls_[at].process].push_back(calls_[at].operation);
        }
        return all;
    }

private:
    struct Call {
        std::size_t process;
        Letter preferred;
        Letter operation = 0;
        std::vector<std::pair<std::size_t, bool>>
            earlier;  ///< Calls, and whether it conflicts with each.
    };

    void follow(const std::vector<Transition>& path, std::size_t next) {
        for (const auto& [state, label] : path) {
            if (label.phase != Phase::idle) continue;
            const std::size_t self = label.process;
            if (next == calls_.size())
                calls_.push_back({self, workload_.examples(state.graph).front()[self]});
            for (std::size_t p = 0; p < workload_.processes(); ++p) {
                if (p == self || !has(state.pending, p)) continue;
                calls_[std::max(next, latest_[p])].earlier.emplace_back(
                    std::min(next, latest_[p]),
                    any_conflict(state.graph, command_of(self) | command_of(p)));
            }
            latest_[self] = next++;
        }
    }

    bool choose_from(std::size_t at) {
        if (at == calls_.size()) return true;
        Call& call = calls_[at];
        const auto works = [&](Letter operation) {
            const auto agrees = [&](const auto& other) {
                return workload_.alphabet().conflicts(operation, calls_[other.first].operation) ==
                       other.second;
            };
            call.operation = operation;
            return --tries_left_ > 0 && std::ranges::all_of(call.earlier, agrees) &&
                   choose_from(at + 1);
        };
        return works(call.preferred) ||
               std::ranges::any_of(workload_.operations(call.process), works);
    }

    const Workload& workload_;
    std::vector<Call> calls_;
    std::size_t stem_calls_ = 0;
    std::array<std::size_t, most_processes> latest_{};
    std::int64_t tries_left_ = 1'000'000;
};

/// Gives each transition the real steps that it stands for, and then crashes every process.
class LassoScheduler final : public Scheduler {
public:
    LassoScheduler(const Decisions& decisions, const Lasso& lasso)
        : decisions_(decisions), lasso_(lasso), path_(lasso.stem) {
        for (std::size_t lap = 0; lap < laps_to_settle; ++lap)
            path_.insert(path_.end(), lasso.lap.begin(), lasso.lap.end());
    }

    /// The index of the first step of each lap that was begun.
    [[nodiscard]] const std::vector<std::size_t>& lap_starts() const { return lap_starts_; }

    Move choose(const Position& position) override {
        const Execution& execution = Simulator::of_this_thread().execution();
        while (at_ < path_.size() && execution.steps.size() > began_ &&
               is_made(position, execution)) {
            floor_ += path_[at_++].label.rise;
            began_ = execution.steps.size();
            if (at_ >= lasso_.stem.size() && (at_ - lasso_.stem.size()) % lasso_.lap.size() == 0)
                lap_starts_.push_back(began_);
        }
        // Code that has left the lasso may never come to where it is awaited.
        if (at_ < path_.size() && execution.steps.size() - began_ < most_steps_to_catch_up &&
            has(position.runnable, path_[at_].label.process))
            return {path_[at_].label.process};
        at_ = path_.size();
        return {lowest(position.movable()), Move::Kind::crash};
    }

private:
    static constexpr std::size_t most_steps_to_catch_up = 10'000;

    [[nodiscard]] bool is_made(const Position& position, const Execution& execution) const {
        const auto& [target, label] = path_[at_];
        const bool reads_all_of_s = label.phase == Phase::resuming ||
                                    label.phase == Phase::checking ||
                                    (label.phase == Phase::idle && !decisions_.helping());
        if (reads_all_of_s)
            return execution.steps.size() - began_ == decisions_.workload().processes();
        if (label.phase != Phase::proposing && label.phase != Phase::lagging) return true;

        const auto& rounds = execution.rounds;
        const auto last = std::ranges::find(rounds.rbegin(), rounds.rend(),
                                            std::size_t{label.process}, &RoundRecord::process);
        if (last == rounds.rend()) return false;
        if (label.phase == Phase::proposing) return last->first >= began_;
        // It catches up with the floor. But if S holds its command, it returns after any round.
        const bool is_far_enough = last->round >= floor_ || has(target.published, label.process);
        const bool has_yet_to_publish =
            decisions_.helping() && writes(position.next[label.process].action);
        return last->last != never && last->last >= began_ && is_far_enough && !has_yet_to_publish;
    }

    const Decisions& decisions_;
    const Lasso& lasso_;
    std::vector<Transition> path_;
    std::size_t at_ = 0;     // The transition that is being made.
    std::size_t began_ = 0;  // Its first step.
    std::uint64_t floor_ = 0;
    std::vector<std::size_t> lap_starts_;
};

}  // namespace

std::optional<Case> run_lasso(const Case& input, const Decisions& decisions, const Lasso& lasso,
                              std::string_view property) {
    auto programs = OperationChooser(decisions.workload(), lasso).programs(laps_to_settle);
    if (!programs) return std::nullopt;
    Case finite = input;
    finite.programs = std::move(*programs);
    Runner runner(without_step_bounds(finite));
    LassoScheduler scheduler(decisions, lasso);
    const Execution& execution = runner.run(scheduler);
    const std::vector<std::size_t>& starts = scheduler.lap_starts();
    for (std::size_t lap = 0; lap + 1 < starts.size(); ++lap) {
        Case endless = with_lap(finite, execution, starts[lap], starts[lap + 1]);
        if (run(endless).breaks_for_ever(property)) return endless;
    }
    return std::nullopt;
}

}  // namespace confree::check::detail::proofs
