// Exhaustive search in the C++ model.
#include <confree/check/cases/properties.hpp>
#include <confree/check/liveness/liveness.hpp>
#include <confree/check/simulator/simulator.hpp>

#include <algorithm>
#include <unordered_map>

#include <confree/check/search/strategy.hpp>
#include "graph_tree.hpp"
#include "handoff_plans.hpp"

namespace confree::check::detail {
namespace {

Move move_of(const Graph& graph, const Event& event) {
    if (event.kind == Event::Kind::crashed) return {event.process, Move::Kind::crash};
    if (event.kind == Event::Kind::received) {
        return {event.process, Move::Kind::handoff, event.back, graph[event.source].process};
    }
    return {event.process, Move::Kind::step,
            static_cast<std::uint16_t>(event.back | (event.spurious ? Move::spurious : 0))};
}

/// The steps for which a loop is tried before it counts as a spin. They are enough to break the
/// bound on running alone if that is promised, and otherwise too few for it.
std::uint64_t probe_length(const SearchSetup& setup) {
    const auto& promised = setup.runner.input().target->properties;
    const bool bound = !setup.runner.conditions().empty() ||
                       setup.options.property == builtin::obstruction_freedom ||
                       std::ranges::count(promised, builtin::obstruction_freedom) != 0;
    const std::uint64_t alone = setup.runner.setup().step_bounds.alone;
    return std::min(bound ? 2 * alone : alone / 2, thresholds::steps_to_confirm_spin);
}

/// Makes one run for each plan of a GraphTree, and one tree for each plan of hand-offs.
///
/// A run replays its plan, extends it with default choices, and then finishes fairly so that it can
/// be judged. While it extends, a process that spins or waits is parked: it goes on only in another
/// plan, in which a store has revisited its load. That is GenMC's spin-assume. The spin detector
/// does not see the heap, so the first time that a loop looks like a spin, a separate run probes
/// it.
///
/// For example, p1 spins on a flag that p2 sets. In the first run p1 reads 0 and is parked, and p2
/// stores. That store revisits p1's load, so in the second run p1 reads 1. No run has a longer
/// spin.
class GraphSearch final : public Search {
public:
    explicit GraphSearch(const SearchSetup& setup)
        : memory_(setup.runner.setup().simulator.cpp_memory()),
          spins_(Liveness::of(setup.runner.setup()).spins()),
          tree_(setup.options, setup.runner.input().programs.size()),
          handoffs_(setup.runner.input(),
                    exhaustive_handoffs(*setup.runner.input().target, setup.options)),
          horizon_(4 * setup.length + 64),
          probe_length_(probe_length(setup)) {
        tree_.plant(horizon_);
    }

    [[nodiscard]] bool folds_spins() const override { return true; }
    [[nodiscard]] bool counts() const override { return !suspect_ && tree_.counts(); }
    [[nodiscard]] bool complete() const override { return !cut_short_ && !gave_up_; }

    bool begin() override {
        if (!std::exchange(again_, false) && !next_plan()) return false;
        plan_ = suspect_ ? &probe_.graph : &tree_.plan().graph;
        replayed_ = 0;
        phase_ = Phase::replaying;
        parked_ = 0;
        return true;
    }

    Move choose(const Position& position) override {
        if (phase_ == Phase::replaying) {
            while (replayed_ < plan_->size() && !(*plan_)[replayed_].begins_step) ++replayed_;
            if (replayed_ < plan_->size()) {
                const Move move = move_of(*plan_, (*plan_)[replayed_++]);
                if (position.allows(move)) return move;
            }
            phase_ = suspect_ ? Phase::probing : Phase::extending;
            steps_left_ = probe_length_;
        }
        if (phase_ != Phase::finishing) {
            if (const auto move = phase_ == Phase::probing ? probe(position) : extend(position))
                return *move;
            explored_ = memory_.graph().size();
            useless_ = waits_for_ever(position);
            phase_ = Phase::finishing;
            steps_left_ = 16 * horizon_;
            mover_ = lowest(position.runnable);
            return {mover_};
        }
        return finish(position);
    }

    std::optional<Violation> end(const Execution& execution) override {
        const Graph& run = memory_.graph();
        if (suspect_) {
            again_ = true;
            if (plan_ == &probe_.graph) {
                // A process that was stopped at its bound has spun for long enough.
                is_spin_.try_emplace(suspect_->loop,
                                     execution.violation(builtin::obstruction_freedom) != nullptr &&
                                         has(spins_.spinning(), suspect_->process));
                suspect_.reset();
            } else {
                const StampedGraph seen{run, std::vector<std::uint64_t>(run.size())};
                cut_to_causes(seen, suspect_->last, probe_);
            }
            return std::nullopt;
        }
        const bool finished = phase_ == Phase::finishing;
        // A run leaves its plan if it depends on what the simulator cannot see, such as an address.
        const bool followed =
            (finished && useless_) || tree_.grow(run, finished ? explored_ : run.size());
        gave_up_ = gave_up_ || !followed || execution.exhausted ||
                   execution.violation(builtin::obstruction_freedom);
        return std::nullopt;
    }

private:
    enum class Phase { replaying, extending, probing, finishing };

    /// A loop that looks like a spin, and has not been probed.
    struct Suspect {
        std::uint8_t process;
        std::uint64_t loop;
        EventId last;
    };

    bool next_plan() {
        if (tree_.next()) return true;
        if (Watchdog::of_this_thread().overdue()) {
            gave_up_ = true;
            return false;
        }
        cut_short_ = cut_short_ || tree_.cut_short();
        if (!handoffs_.next()) {
            if (!cut_short_ || horizon_ > limits::cpp_steps / 16) return false;
            cut_short_ = false;
            horizon_ *= 2;
        }
        tree_.plant(horizon_);
        return true;
    }

    /// The lowest process that neither spins nor waits for a hand-off goes on.
    std::optional<Move> extend(const Position& position) {
        for (ProcessSet rest = position.movable() & ~parked_; rest != 0; rest &= rest - 1) {
            const std::uint8_t process = lowest(rest);
            if (has(position.retrying, process)) {
                parked_ |= only(process);
            } else if (has(spins_.spinning(), process)) {
                const std::uint64_t loop = spins_.of(process).loop;
                const auto known = is_spin_.find(loop);
                if (known == is_spin_.end()) {
                    suspect_ = {process, loop, memory_.graph().last_of(process)};
                    return std::nullopt;
                }
                if (!known->second) return Move{process};
                parked_ |= only(process);
            } else if (const auto move =
                           has(position.idle, process) ? start(process) : Move{process}) {
                return move;
            }
        }
        return std::nullopt;
    }

    /// The next hand-off to the process's next call, or else its first step. Empty while it must
    /// wait.
    [[nodiscard]] std::optional<Move> start(std::uint8_t process) const {
        const Graph& graph = memory_.graph();
        EventId last = graph.last_of(process);
        for (std::size_t at = 0; at < handoffs_.size(); ++at) {
            const auto [from, to] = handoffs_[at];
            if (to.process != process || to.index != memory_.calls_returned(process)) continue;
            if (last != absent && graph[last].kind == Event::Kind::received) {
                last = graph[last].previous;
                continue;
            }
            const std::size_t returned = memory_.calls_returned(from.process);
            if (returned <= from.index) return std::nullopt;
            return Move{process, Move::Kind::handoff,
                        static_cast<std::uint16_t>(returned - 1 - from.index), from.process};
        }
        return Move{process};
    }

    /// The heap is not seen, so a loop may count its turns there. It counts as a spin only once it
    /// has gone round for long on the same values.
    std::optional<Move> probe(const Position& position) {
        if (!has(position.movable() & spins_.spinning(), suspect_->process)) return std::nullopt;
        if (steps_left_-- == 0) {
            is_spin_[suspect_->loop] = true;
            return std::nullopt;
        }
        return Move{suspect_->process, Move::Kind::step, Move::oldest | Move::spurious};
    }

    /// Whether the choice that made this plan has parked its process for good. All that the others
    /// can do meanwhile they also do where it has chosen otherwise.
    [[nodiscard]] bool waits_for_ever(const Position& position) const {
        const auto reader = tree_.settled_reader();
        return reader && has(parked_, *reader) &&
               (has(position.retrying, *reader) || spins_.of(*reader).only_reads) &&
               memory_.graph().count_of(*reader) == tree_.plan().graph.count_of(*reader);
    }

    /// A fair stretch ends the run: each process goes on until it spins, and then the next.
    Move finish(const Position& position) {
        if (steps_left_ == 0) return position.default_move();
        --steps_left_;
        if (!has(position.runnable & ~spins_.spinning(), mover_)) {
            const ProcessSet later = position.runnable & ~(2 * only(mover_) - 1);
            mover_ = lowest(later != 0 ? later : position.runnable);
        }
        return {mover_};
    }

    const CppMemory& memory_;
    const SpinDetector& spins_;
    GraphTree tree_;
    HandoffPlans handoffs_;
    std::size_t horizon_;
    bool cut_short_ = false;
    bool gave_up_ = false;
    bool again_ = true;  // The next run is for the same plan of the tree.

    std::unordered_map<std::uint64_t, bool> is_spin_;  // By loop.
    std::optional<Suspect> suspect_;
    StampedGraph probe_;
    std::uint64_t probe_length_;

    const Graph* plan_ = nullptr;
    EventId replayed_ = 0;
    EventId explored_ = 0;
    Phase phase_ = Phase::replaying;
    ProcessSet parked_ = 0;
    bool useless_ = false;
    std::uint64_t steps_left_ = 0;
    std::uint8_t mover_ = 0;
};

}  // namespace

std::unique_ptr<Search> graph_search(const SearchSetup& setup) {
    return std::make_unique<GraphSearch>(setup);
}

}  // namespace confree::check::detail
