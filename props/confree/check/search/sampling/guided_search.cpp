// The default strategy: the policies `rare-states`, `repeat-attempts` and `restarts`, over a Swarm.
#include <confree/check/cases/observer.hpp>

#include <functional>
#include <unordered_map>

#include "attempt_repeater.hpp"
#include "sampler.hpp"
#include "swarm.hpp"

namespace confree::check::detail {
namespace {

/// Begins most runs with the moves of an earlier one, and lets the Swarm go on from there.
///
/// The observer of each run says which states it has passed through. For each state the search
/// keeps how often it was seen, and a prefix of moves that reaches it. It then returns to states
/// that were seen rarely, since what follows those has been tried least.
///
/// For example, one run in a thousand has p1 stalled two rounds behind p2. Its prefix is replayed
/// many times, often with one process delayed or left out, and each time the run ends differently.
class GuidedSearch final : public Sampler<GuidedSearch> {
public:
    explicit GuidedSearch(const SearchSetup& setup)
        : Sampler(setup), swarm_(random, policies, setup), repeater_(setup) {}

    bool begin() override {
        if (++runs_ == restart_at_ && policies.has(Policy::restarts)) restart();
        prefix_.clear();
        replayed_ = 0;
        const bool early = runs_ <= tuning::early_runs;
        const bool repeats = repeater_.promising() && random.one_in(2);
        // A livelock needs many switches.
        swarm_.begin(repeats ? 0
                     : early ? tuning::early_percent_few_switches
                             : tuning::later_percent_few_switches);
        if (repeats) {
            repeater_.plan(prefix_, random);
            replayed_ = prefix_.size();
        } else if (runs_ > tuning::runs_before_returning && !known_.empty() &&
                   !random.one_in(early ? tuning::early_fresh_odds : tuning::later_fresh_odds)) {
            KnownState& state = rare_state();
            ++state.visits;
            if (state.prefix.moves) return_by(state.prefix);
        }
        plan(prefix_);
        return true;
    }

    std::uint8_t next(const Position& position) { return swarm_.next(position); }

    std::optional<Violation> end(const Execution& execution) override {
        const bool short_enough = execution.steps.size() <= tuning::longest_prefix;
        if (short_enough && policies.has(Policy::repeat_attempts)) repeater_.learn(execution);
        if (runs_ > tuning::runs_before_recording && policies.has(Policy::rare_states))
            record_states(execution, short_enough);
        return std::nullopt;
    }

private:
    /// The first `steps` moves of some run.
    struct Prefix {
        std::shared_ptr<const std::vector<Move>> moves;
        std::size_t steps = 0;
    };
    struct KnownState {
        Prefix prefix;
        std::size_t visits = 0;
    };

    /// The states in which the same properties have failed. A failure that is not the one sought
    /// may still lead to it, so each of these classes gets an equal share of the runs, however few
    /// its states.
    struct FailureClass {
        std::uint64_t broken;
        std::vector<KnownState*> states;
    };

    static std::shared_ptr<std::vector<Move>> moves_of(const Execution& execution) {
        auto moves = std::make_shared<std::vector<Move>>();
        moves->reserve(execution.steps.size());
        for (const Step& step : execution.steps) moves->push_back(step.move());
        return moves;
    }

    void record_states(const Execution& execution, bool keeps_prefixes) {
        observer_of(execution).states(execution, processes, states_);
        std::shared_ptr<std::vector<Move>> moves;
        for (const ProtocolState& state : states_) {
            if (state.steps <= replayed_) continue;
            const auto key = mix(state.all, state.broken);
            if (known_.size() == tuning::most_states && !known_.contains(key)) continue;
            const auto [entry, fresh] = known_.try_emplace(key);
            KnownState& known = entry->second;
            if (fresh) failure_class(state.broken).states.push_back(&known);
            ++known.visits;
            // A shorter prefix leaves more calls to make. Another one now and then keeps variety.
            const bool better =
                fresh || state.steps < known.prefix.steps || random.one_in(known.visits * 4);
            if (!better || !keeps_prefixes) continue;
            if (!moves) moves = moves_of(execution);
            known.prefix = {moves, state.steps};
        }
    }

    void restart() {
        known_.clear();
        classes_.clear();
        repeater_.forget();
        runs_ = 0;
        restart_at_ += restart_at_ / 8;
    }

    /// Plans the prefix as it is, one time in four. Otherwise it changes the prefix from some point
    /// on: it leaves out one process, or delays that process, or drops the rest.
    void return_by(const Prefix& known) {
        prefix_.assign(known.moves->begin(),
                       known.moves->begin() + static_cast<std::ptrdiff_t>(known.steps));
        replayed_ = known.steps;
        if (random.one_in(4)) return;
        const std::uint8_t process = random.pick(prefix_).process;
        replayed_ -= random.one_in(2) ? random.scaled(known.steps) : random.between(1, known.steps);
        const auto from = prefix_.begin() + static_cast<std::ptrdiff_t>(replayed_);
        const auto own = [&](Move move) { return move.process == process; };
        switch (random.below(3)) {
            case 0: prefix_.erase(std::remove_if(from, prefix_.end(), own), prefix_.end()); break;
            case 1:
                std::stable_partition(
                    from,
                    from + static_cast<std::ptrdiff_t>(random.below(prefix_.end() - from + 1)),
                    std::not_fn(own));
                break;
            default: prefix_.erase(from, prefix_.end());
        }
    }

    FailureClass& failure_class(std::uint64_t broken) {
        for (FailureClass& known : classes_) {
            if (known.broken == broken) return known;
        }
        return classes_.emplace_back(FailureClass{broken});
    }

    KnownState& rare_state() {
        const auto& states = random.pick(classes_).states;
        KnownState* rarest = random.pick(states);
        for (std::size_t rivals = random.scaled(tuning::most_tournament_rivals); rivals > 0;
             --rivals) {
            KnownState& rival = *random.pick(states);
            if (rival.visits < rarest->visits) rarest = &rival;
        }
        return *rarest;
    }

    Swarm swarm_;
    AttemptRepeater repeater_;
    std::size_t runs_ = 0;  // Since the last restart.
    std::size_t restart_at_ = tuning::runs_before_restart;
    std::vector<Move> prefix_;
    std::size_t replayed_ = 0;  // The steps of this run that an earlier one took too.
    std::unordered_map<std::uint64_t, KnownState> known_;
    std::vector<FailureClass> classes_;
    std::vector<ProtocolState> states_;  // Of the last run.
};

}  // namespace

std::unique_ptr<Search> guided_search(const SearchSetup& setup) {
    return std::make_unique<GuidedSearch>(setup);
}

}  // namespace confree::check::detail
