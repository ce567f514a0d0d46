#include "conformance.hpp"

#include <algorithm>
#include <memory>
#include <set>
#include <unordered_set>

namespace confree::check::detail::proofs {
namespace {

/// Keeps every abstract state in which the run may be.
///
/// A read of S takes several steps, and is one transition. That comes at either the first or the
/// last of them, so both are tried. A return comes at the last.
class PathFinder {
public:
    PathFinder(const RecordedRun& run, Decisions& decisions, const AbstractSystem& system)
        : run_(run), decisions_(decisions), system_(system), places_{Place{system.initial}} {}

    [[nodiscard]] bool is_lost() const { return places_.empty(); }

    void forget_rounds() {
        for (Place place : std::exchange(places_, {})) {
            place.state = system_.forget_rounds(place.state);
            place.floor = highest_round_ + 1;
            if (system_.is_first(place.state)) places_.insert(place);
        }
    }

    void follow(const RecordedStep& step) {
        note(step);
        const Commands own = command_of(step.process);
        for (Place place : std::exchange(places_, {})) {
            decisions_.budget().tick();
            const bool is_made = (place.made_early & own) != 0;
            if (step.ends_phase) place.made_early &= ~own;
            if (!step.ends_phase || (is_made && !step.returns)) keep(place);
            if (!is_made && (step.begins_phase || step.ends_phase)) move(place, step);
        }
    }

private:
    struct Place {
        State state;
        std::uint64_t floor = 0;
        Commands made_early = 0;  ///< Their transition came at the first step of their read of S.
        bool operator==(const Place&) const = default;
    };
    struct HashOfPlace {
        std::size_t operator()(const Place& place) const {
            return mix(hash_of(place.state), place.floor << most_processes | place.made_early);
        }
    };

    void note(const RecordedStep& step) {
        calls_[step.process] = run_.input.programs[step.process][step.call];
        sequence_[step.process] = step.call + 1;
        highest_round_ = std::max(highest_round_, step.round);
        if (!step.publishes || step.round < committed_round_) return;
        committed_round_ = step.round;
        committed_ = {step.output.begin(), step.output.end()};
    }

    void move(const Place& from, const RecordedStep& step) {
        const bool lags = from.state.processes[step.process].phase == Phase::lagging;
        const bool is_in_round =
            step.phase >= Phase::proposing && step.phase <= Phase::scanning_candidates;
        if (lags && is_in_round && step.phase != Phase::scanning_candidates) {
            if (step.round <= from.floor) keep(from);
            return;
        }
        std::vector<Transition> transitions;
        system_.successors(from.state, step.process, transitions);
        for (const auto& [target, label] : transitions) {
            const Place to{target, from.floor + label.rise,
                           static_cast<Commands>(from.made_early |
                                                 (step.ends_phase ? 0 : command_of(step.process)))};
            const bool same_phase = label.phase == step.phase || (lags && is_in_round);
            if (same_phase && label.returns == step.returns &&
                (!is_in_round || has_same_round(to, step)))
                keep(to);
        }
    }

    [[nodiscard]] bool has_same_round(const Place& place, const RecordedStep& step) const {
        const AbstractProcess& process = place.state.processes[step.process];
        if (step.phase != Phase::scanning_candidates)
            return place.floor + process.round + 1 == step.round;
        if ((process.phase == Phase::publishing) != step.publishes) return false;
        if (process.round == AbstractProcess::behind) return step.round < place.floor;
        ShortTraces::Letters rest;
        for (const auto& command : step.output) {
            if (committed_.contains(command)) continue;
            if (command.second != sequence_[command.first]) return false;
            rest.push_back(static_cast<std::uint8_t>(command.first));
        }
        return place.floor + process.round == step.round &&
               decisions_.traces(place.state.graph).of(rest) == process.trace;
    }

    /// Unless it has other conflicts or commits than the run.
    void keep(const Place& place) {
        const State& state = place.state;
        if (any_conflict(state.graph ^ decisions_.workload().graph_of(calls_), state.pending))
            return;
        for (std::size_t p = 0; p < most_processes; ++p) {
            if (has(state.pending, p) &&
                has(state.committed, p) != committed_.contains({p, sequence_[p]}))
                return;
        }
        places_.insert(place);
    }

    const RecordedRun& run_;
    Decisions& decisions_;
    const AbstractSystem& system_;
    std::unordered_set<Place, HashOfPlace> places_;

    // Of the real run.
    Calls calls_{};
    std::array<std::uint64_t, most_processes> sequence_{};
    std::uint64_t highest_round_ = 0;
    std::uint64_t committed_round_ = 0;
    std::set<CommandWord::value_type> committed_;
};

}  // namespace

AbstractSystem::AbstractSystem(Decisions& decisions, std::size_t window)
    : forget_rounds(Abstraction::forget_rounds) {
    const Workload& workload = decisions.workload();
    const auto abstraction = std::make_shared<const Abstraction>(decisions, workload.graphs(),
                                                                 workload.callers(), window);
    initial = abstraction->initial();
    successors = [abstraction](const State& from, std::size_t process,
                               std::vector<Transition>& out) {
        abstraction->successors(from, process, out);
    };
    is_first = [abstraction, first = std::vector<State>()](const State& state) mutable {
        if (first.empty()) first = abstraction->states_without_rounds();
        return std::ranges::find(first, state) != first.end();
    };
}

std::optional<std::size_t> first_step_without_path(const RecordedRun& run, Decisions& decisions,
                                                   const AbstractSystem& system,
                                                   std::size_t forget_at) {
    PathFinder finder(run, decisions, system);
    for (std::size_t at = 0; at < run.steps.size(); ++at) {
        if (at == forget_at) finder.forget_rounds();
        finder.follow(run.steps[at]);
        if (finder.is_lost()) return run.steps[at].number;
    }
    return std::nullopt;
}

}  // namespace confree::check::detail::proofs
