// Exhaustive search over interleavings.
#include <boost/container/small_vector.hpp>
#include <confree/check/base/random.hpp>
#include <confree/check/cases/memory_models.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/cases/subject.hpp>
#include <confree/check/simulator/divergence.hpp>

#include <algorithm>

#include <confree/check/search/strategy.hpp>
#include "dependence.hpp"

namespace confree::check::detail {
namespace {

/// Each of these processes crashes once it has taken that many steps. In order of process.
using CrashPlan = std::vector<std::pair<std::uint8_t, std::size_t>>;

/// The position before one step of the current run.
struct Node {
    Move move;
    Step step;
    ProcessSet steps_left = 0;
    ProcessSet flushes_left = 0;
    ProcessSet asleep = 0;  // Runs that begin with their step are covered already.
    boost::container::small_vector<Step, 2> sleepers;  // Those steps.
    ProcessSet buffered = 0;
    ProcessSet runnable = 0;
    bool may_return = false;  // Under some choice, the step of `move` ends its call.
    std::uint64_t path = 0;   // A hash of the moves before it.
};

/// Depth-first search with source sets and sleep sets (Abdulla, Aronis, Jonsson and Sagonas, POPL
/// 2014).
///
/// `nodes_` is the path to the current run. Each run replays it up to the deepest node with a move
/// left, takes that move, and goes on with default moves. A race in the new steps adds a move to an
/// earlier node. All choices of a step are tried before its process falls asleep. With store
/// buffers, every move that is not asleep is tried, and without reduction every move. There is one
/// such search per plan of crashes, and the limit on depth doubles until no run is cut short.
///
/// For example, p1 and p2 each store x. The first run is p1 p2, whose two steps race, so p2 is
/// added to the first node. The second run is p2 p1. Had they stored different cells, there would
/// be no second run.
class DporSearch final : public Search {
public:
    explicit DporSearch(const SearchSetup& setup)
        : options_(setup.options),
          starts_threads_(subject_of(setup.runner.input()).starts_threads()),
          processes_(starts_threads_ ? limits::processes : setup.runner.processes()),
          reduce_(may_reduce(setup.runner.input(), options_)),
          find_races_(reduce_ && !memory_of(setup.runner.input()).has_flushes),
          limits_spurious_(!memory_of(setup.runner.input()).has_graph),
          call_order_(setup.runner.input().target->judges_call_order),
          causality_(processes_, call_order_),
          taken_(processes_),
          most_taken_(processes_),
          horizon_(2 * setup.length + 16) {
        constexpr std::size_t prefixes_per_shard = 64;
        for (std::size_t prefixes = 1;
             options_.shards > 1 && prefixes < prefixes_per_shard * options_.shards;
             prefixes *= std::max<std::size_t>(setup.runner.processes(), 2)) {
            ++split_depth_;
        }
        horizon_ += split_depth_;
    }

    bool begin() override {
        if (std::exchange(started_, true) && !backtrack() && !next_plan()) return false;
        known_ = nodes_.size();
        finishing_ = false;
        std::fill(taken_.begin(), taken_.end(), 0);
        return true;
    }

    Move choose(const Position& position) override {
        const std::size_t depth = position.steps->size();
        if (!finishing_ && depth >= known_) finishing_ = !grow(position);
        finishing_ = finishing_ || !position.allows(nodes_[depth].move);
        if (finishing_) return position.default_move();
        const Move move = nodes_[depth].move;
        if (move.kind == Move::Kind::step) ++taken_[move.process];
        return move;
    }

    std::optional<Violation> end(const Execution& execution) override {
        const std::span steps(execution.steps);
        const std::size_t replayed = known_ == 0 ? 0 : known_ - 1;
        for (std::size_t at = 0; at < known_; ++at) {
            const bool same = at < steps.size() &&
                              (at < replayed ? same_step(steps[at], nodes_[at].step)
                                             : steps[at].process == nodes_[at].move.process &&
                                                   steps[at].move().kind == nodes_[at].move.kind);
            if (!same) return parted(execution, at);
        }
        for (std::size_t at = replayed; at < nodes_.size(); ++at) {
            nodes_[at].step = steps[at];
            if (!find_races_) continue;
            causality_.add(steps.first(at + 1), [this](std::size_t race, ProcessSet initials) {
                Node& node = nodes_[race];
                const ProcessSet covered = node.steps_left | node.asleep | only(node.move.process);
                initials &= node.runnable;  // A thread that waits would only find the same again.
                if (initials != 0 && (initials & covered) == 0)
                    node.steps_left |= only(lowest(initials));
            });
        }
        for (std::size_t p = 0; p < processes_; ++p)
            most_taken_[p] = std::max(most_taken_[p], taken_[p]);
        gave_up_ =
            gave_up_ || execution.exhausted || execution.violation(builtin::obstruction_freedom);
        return std::nullopt;
    }

    [[nodiscard]] bool folds_spins() const override { return starts_threads_; }
    [[nodiscard]] bool complete() const override { return !cut_short_ && !gave_up_; }

private:
    /// Adds the node for a new position. False if this run has nothing new to show.
    bool grow(const Position& position) {
        const std::size_t depth = nodes_.size();
        if (fill(nodes_.emplace_back(), depth, position)) return true;
        nodes_.pop_back();
        return false;
    }

    bool fill(Node& node, std::size_t depth, const Position& position) {
        node.buffered = position.buffered;
        node.runnable = position.runnable;
        if (depth > 0) inherit(nodes_[depth - 1], position, node);
        if (depth == split_depth_ && node.path % options_.shards != options_.shard) return false;
        cut_short_ = cut_short_ || depth >= horizon_;
        const ProcessSet awake = position.runnable & ~node.asleep;
        if (depth >= horizon_ || (awake | position.buffered) == 0) return false;

        const auto due = std::find_if(plan_.begin(), plan_.end(), [&](const auto& crash) {
            return taken_[crash.first] == crash.second && has(position.runnable, crash.first);
        });
        if (due != plan_.end()) {
            node.move = {due->first, Move::Kind::crash};
        } else {
            // Staying with one process saves switches.
            const ProcessSet same = depth > 0 ? awake & only(nodes_[depth - 1].move.process) : 0;
            node.steps_left = !find_races_ || depth < split_depth_ ? awake
                              : same != 0                          ? same
                                                                   : awake & -awake;
            node.flushes_left = position.buffered;
            take_next(node);
        }
        return true;
    }

    void inherit(const Node& parent, const Position& position, Node& node) const {
        const Step& last = position.steps->back();
        if (position.steps->size() <= split_depth_) {
            node.path =
                mix(parent.path, parent.move.process * 4U +
                                     static_cast<unsigned>(parent.move.kind) + 256U * last.choice);
        }
        // A process with a buffered store may write any cell with its next step.
        if (!reduce_ || has(parent.buffered, last.process)) return;
        for (const Step& waiting : parent.sleepers) {
            if (has(parent.buffered, waiting.process) || may_depend(waiting, last, call_order_))
                continue;
            node.asleep |= only(waiting.process);
            node.sleepers.push_back(waiting);
        }
    }

    /// Asks for the next choice of the deepest node's step. Its first move asks for the highest,
    /// and a step makes the nearest choice that it can, so asking for one less each time finds them
    /// all.
    bool next_choice() {
        Node& node = nodes_.back();
        if (node.step.access.action == Action::local) {
            const std::size_t taken = alternative_of_choice(node.step.choice);
            if (taken != 0) node.move.choice = choice_of_alternative(taken - 1);
            return taken != 0;
        }
        const std::uint16_t back = node.step.choice & Move::oldest;
        const std::uint16_t spurious = node.move.choice & Move::spurious;
        if (back == 0 && (spurious != 0 || !node.step.fallible || follows_spurious_step()))
            return false;
        node.move.choice = back == 0 ? Move::oldest | Move::spurious : (back - 1) | spurious;
        return true;
    }

    /// As in the search of graphs, of two waits of a process in a row, one does not wake
    /// spuriously.
    [[nodiscard]] bool follows_spurious_step() const {
        if (!limits_spurious_) return false;
        const auto earlier =
            std::find_if(nodes_.rbegin() + 1, nodes_.rend(), [&](const Node& node) {
                return node.step.process == nodes_.back().step.process && node.step.fallible &&
                       node.step.access.action != Action::local;
            });
        return earlier != nodes_.rend() && earlier->step.choice >= Move::spurious;
    }

    static bool take_next(Node& node) {
        ProcessSet& left = node.steps_left != 0 ? node.steps_left : node.flushes_left;
        if (left == 0) return false;
        node.move = {lowest(left), node.steps_left != 0 ? Move::Kind::step : Move::Kind::flush};
        if (node.move.kind == Move::Kind::step) node.move.choice = Move::oldest;
        left &= left - 1;
        return true;
    }

    bool backtrack() {
        for (; !nodes_.empty(); nodes_.pop_back()) {
            Node& node = nodes_.back();
            if (node.move.kind == Move::Kind::step) {
                node.may_return = node.may_return || node.step.returns;
                if (node.step.choice != 0 || node.step.fallible) {
                    if (next_choice()) return true;
                }
                node.asleep |= only(node.move.process);
                node.sleepers.emplace_back(node.step).returns =
                    std::exchange(node.may_return, false);
            }
            if (take_next(node)) return true;
        }
        return false;
    }

    // A process can crash wherever it could still take a step without that crash. Every shard
    // makes the plans that could change its share of the prefixes.
    bool next_plan() {
        const std::size_t first = plan_.empty() ? 0 : plan_.back().first + 1;
        for (std::size_t p = first; plan_.size() < options_.crashes && p < processes_; ++p) {
            for (std::size_t steps = 0; steps < std::max(most_taken_[p], split_depth_); ++steps) {
                plans_.emplace_back(plan_).emplace_back(p, steps);
            }
        }
        std::fill(most_taken_.begin(), most_taken_.end(), 0);
        if (plans_.empty()) {
            if (!cut_short_ || horizon_ > limits::steps / 16) return false;
            cut_short_ = false;
            horizon_ *= 2;
            plans_.emplace_back();
        }
        plan_ = std::move(plans_.back());
        plans_.pop_back();
        return true;
    }

    [[nodiscard]] std::optional<Violation> parted(const Execution& execution,
                                                  std::size_t at) const {
        Execution before;
        for (std::size_t i = 0; i <= at; ++i) before.steps.push_back(nodes_[i].step);
        if (at + 1 == known_) before.steps.back() = {{}, nodes_[at].move.process};
        return divergence(before, execution);
    }

    const ExploreOptions& options_;
    bool starts_threads_;
    std::size_t processes_;
    bool reduce_;
    bool find_races_;  // Otherwise every move that is not asleep is tried.
    // In the C++ model this search is the reference for the other, and so leaves out nothing.
    bool limits_spurious_;
    bool call_order_;
    Causality causality_;
    std::vector<Node> nodes_;
    std::size_t known_ = 0;  // The nodes that this run replays.
    bool started_ = false;
    bool finishing_ = false;  // The rest of this run has nothing new to show.

    CrashPlan plan_;
    std::vector<CrashPlan> plans_;
    std::vector<std::size_t> taken_;
    std::vector<std::size_t> most_taken_;

    std::size_t split_depth_ = 0;  // Above this depth every shard tries every move; here they part.
    std::size_t horizon_;
    bool cut_short_ = false;
    bool gave_up_ = false;
};

}  // namespace

std::unique_ptr<Search> dpor_search(const SearchSetup& setup) {
    return std::make_unique<DporSearch>(setup);
}

}  // namespace confree::check::detail
