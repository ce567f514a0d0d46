#include "relation.hpp"

#include <confree/check/search/shrink.hpp>
#include <confree/check/simulator/containment/guarded.hpp>
#include <confree/check/simulator/runner.hpp>

#include <algorithm>
#include <array>
#include <deque>
#include <unordered_map>

#include "prober.hpp"

namespace confree::check {
namespace {

using detail::Prober;

/// The most further calls that are made to tell two states apart.
constexpr std::size_t longest_trial = 32;

class RelationProgram final : public Program {
public:
    RelationProgram(const Case& input, const Model& model) : case_(input), model_(model) {}

    void start() override {}
    void call(std::size_t /*process*/, std::size_t /*index*/) override {}

    void judge(Execution& execution) override {
        detail::guarded("The object", execution, [&] { probe(execution); });
    }

private:
    void probe(Execution& execution) const {
        const Prober prober(model_);
        std::vector<Machine> states(case_.programs.size(), model_.initial);
        std::vector<Word> histories(case_.programs.size());
        for (CallRecord& call : execution.calls) {
            const Word& program = case_.programs[call.process];
            const Letter op = program[call.index];
            if (call.index + 1 < program.size()) {
                check(prober, states[call.process], histories[call.process],
                      std::span(program).subspan(call.index), execution.violations);
            }
            call.result = prober.apply(states[call.process], op);
            histories[call.process].push_back(op);
        }
    }

    /// Checks the first two of `calls`. The calls after them serve to tell the resulting states
    /// apart.
    static void check(const Prober& prober, const Machine& state, const Word& history,
                      std::span<const Letter> calls, Violations& violations) {
        const auto trial_after = [&](std::size_t made) {
            const auto rest = calls.subspan(made, std::min(calls.size() - made, longest_trial));
            return std::array{Word(rest.begin(), rest.end())};
        };
        const auto note = [&](std::optional<Prober::Result> found) {
            if (found && !found->calls.empty()) report(violations, std::move(found->violation));
        };
        note(prober.check_symmetry(calls[0], calls[1]));
        auto own = prober.check_one(state, history, calls[0], trial_after(1));
        const bool stable = !own || own->violation.property != "determinism";
        note(std::move(own));
        if (stable)
            note(prober.try_both_orders(state, history, calls[0], calls[1], trial_after(2)));
    }

    const Case& case_;
    const Model& model_;
};

/// Random calls, drawn from at most four operations. Long sequences of so few operations tend to
/// fill or drain an object.
Word random_calls(const Prober& prober, Random& random, std::size_t length) {
    Word menu(random.scaled(4));
    for (Letter& op : menu) op = static_cast<Letter>(random.below(prober.letters()));
    Word calls(length);
    for (Letter& op : calls) op = random.pick(menu);
    return calls;
}

/// Chooses the trials of each comparison: the sequences of further calls that may tell two states
/// apart. Every comparison gets one random sequence. While the first half of the budget lasts, it
/// also gets all sequences of one call and, for up to 16 operations, of two. In the second half it
/// gets those of one call. The search is breadth first, so the states nearest to the start get the
/// most.
class TrialPlanner {
public:
    TrialPlanner(const Prober& prober, std::size_t calls) : prober_(prober), calls_left_(calls) {
        const Letter k = prober.letters();
        for (Letter a = 0; a < k; ++a) trials_.push_back({a});
        singles_ = trials_.size();
        for (Letter a = 0; a < k && k <= 16; ++a) {
            for (Letter b = 0; b < k; ++b) trials_.push_back({a, b});
        }
        doubles_until_ = calls / 2;
        trials_.emplace_back();
    }

    Prober::Trials next() {
        const std::size_t short_ones = calls_left_ > doubles_until_ ? trials_.size() - 1
                                       : calls_left_ > 0            ? singles_
                                                                    : 0;
        trials_.resize(short_ones + 1);
        calls_left_ -= std::min(calls_left_, short_ones);
        Word& walk = trials_.back() = random_calls(prober_, random_, random_.scaled(longest_trial));
        for (Letter& op : walk) {
            if (random_.one_in(3)) op = static_cast<Letter>(random_.below(prober_.letters()));
        }
        return trials_;
    }

private:
    const Prober& prober_;
    std::size_t calls_left_;
    std::size_t doubles_until_;
    std::size_t singles_;
    std::vector<Word> trials_;
    Random random_{1};
};

/// The states reached so far, each with a shortest history.
class ReachedStates {
public:
    ReachedStates(const Model& model, const Prober& prober) : model_(model), prober_(prober) {
        Random random(2);
        for (Letter op = 0; op < prober.letters(); ++op) walks_.push_back({op});
        for (int i = 0; i < 4; ++i) walks_.push_back(random_calls(prober, random, 8));
    }

    void add(Machine state, Word history) {
        // States that look alike may differ later on, so without == all of them are kept.
        if (model_.comparable) {
            auto& alike = by_behaviour_[fingerprint(state)];
            if (std::any_of(alike.begin(), alike.end(),
                            [&](std::size_t i) { return states[i].first == state; }))
                return;
            alike.push_back(states.size());
        }
        states.emplace_back(std::move(state), std::move(history));
    }

    std::deque<std::pair<Machine, Word>> states;

private:
    /// States that `==` calls equal are kept apart if these calls tell them apart.
    [[nodiscard]] std::uint64_t fingerprint(const Machine& state) const {
        std::uint64_t hash = 0;
        for (const Word& walk : walks_) hash = mix(hash, prober_.results(state, walk));
        return hash;
    }

    const Model& model_;
    const Prober& prober_;
    std::vector<Word> walks_;
    std::unordered_map<std::uint64_t, std::vector<std::size_t>> by_behaviour_;
};

/// The search behind `check_relation`. It has the Prober check pairs of operations in many states.
///
/// - First it visits the states breadth first, and tries every pair in each. So a failure found
///   here has a shortest history.
/// - If states are left and nothing has failed, it takes long random walks, and tries a few pairs
///   at each step.
/// - At the end it shrinks the witnesses, and lists the declared conflicts that it never saw.
///
/// It keeps the first failure of each property. The object's code may fault or hang; the search
/// then reports that, and runs nothing more.
///
/// Example: a counter declares that `inc` and `read` commute. In the initial state `read` returns 0
/// when it goes first and 1 when it goes second, so the witness is the case `inc read`.
class RelationSearch {
public:
    RelationSearch(const Model& model, std::size_t pairs)
        : model_(model),
          prober_(model),
          target_(std::make_shared<const Target>(relation_target(model))),
          letters_(prober_.letters()),
          pairs_(pairs / (1 + prober_.cost_of_comparing() / 16)),
          planner_(prober_, 2 * pairs),
          seen_to_conflict_(letters_ * letters_) {}

    RelationReport run() && {
        for (Letter op = 0; op < letters_; ++op) check(model_.initial, {}, op, op, true);
        if (alive_) search_breadth_first();
        if (alive_ && !result_.complete && result_.failures.empty()) walk_deep();
        if (!alive_) return std::move(result_);
        for (auto& [witness, violation] : result_.failures) {
            if (violation.property == "determinism" || witness.programs[0].size() <= 2) continue;
            witness = shrink(witness, violation.property);
            if (const Execution again = confree::check::run(witness);
                const Violation* reworded = again.violation(violation.property)) {
                violation = *reworded;
            }
        }
        list_needless_conflicts();
        return std::move(result_);
    }

private:
    /// Runs `body`, and notes a throw, a fault or a hang in it as a failure of `calls` after
    /// `history`. Once a body has not returned, no further one is run.
    void guarded(const Word& history, Word calls, const auto& body) {
        Execution record;
        alive_ = alive_ && detail::guarded("The object", record, body);
        if (record.violations.empty()) return;
        if (const Word* trial = prober_.trial_under_way())
            calls.insert(calls.end(), trial->begin(), trial->end());
        note(history, {{std::move(record.violations.front()), std::move(calls)}});
    }

    void note(const Word& history, std::optional<Prober::Result> found) {
        const auto known = [&](const auto& failure) {
            return failure.second.property == found->violation.property;
        };
        if (!found || found->calls.empty() || std::ranges::any_of(result_.failures, known)) return;
        Case witness{target_, model_.operations, {history}};
        witness.programs[0].insert(witness.programs[0].end(), found->calls.begin(),
                                   found->calls.end());
        result_.failures.emplace_back(std::move(witness), std::move(found->violation));
    }

    /// Checks `a` alone, and the pair of `a` and `b`. `first_visit` says that neither `a` nor the
    /// reversed pair has been tried in this state. Without it, trials are spent on `a` only if a ==
    /// b and on the pair only if a < b, so that a loop over all pairs spends them once.
    void check(const Machine& state, const Word& history, Letter a, Letter b, bool first_visit) {
        bool stable = true;
        note(history, prober_.check_symmetry(a, b));
        guarded(history, {a}, [&] {
            const bool alone = first_visit || a == b;
            auto own =
                prober_.check_one(state, history, a, alone ? planner_.next() : Prober::Trials());
            stable = !own || own->violation.property != "determinism";
            note(history, std::move(own));
        });
        guarded(history, {a, b}, [&] {
            const Alphabet& alphabet = *model_.operations;
            const bool settled = alphabet.conflicts(a, b) && seen_to_conflict_[a * letters_ + b];
            const bool further = a != b && (first_visit || a < b) && !settled;
            auto conflict =
                stable ? prober_.try_both_orders(state, history, a, b,
                                                 further ? planner_.next() : Prober::Trials())
                       : Prober::Result();
            if (conflict)
                seen_to_conflict_[a * letters_ + b] = seen_to_conflict_[b * letters_ + a] = true;
            note(history, std::move(conflict));
        });
    }

    void search_breadth_first() {
        constexpr std::size_t most_states = 5'000;
        const auto budget = std::clamp<std::size_t>(pairs_ / (letters_ * letters_), 1, most_states);
        ReachedStates reached(model_, prober_);
        guarded({}, {}, [&] { reached.add(model_.initial, {}); });
        for (; result_.states < std::min(budget, reached.states.size()); ++result_.states) {
            const Machine& state = reached.states[result_.states].first;
            const Word& history = reached.states[result_.states].second;
            for (Letter a = 0; a < letters_; ++a) {
                for (Letter b = 0; b < letters_; ++b) check(state, history, a, b, false);
                if (reached.states.size() > budget) continue;
                guarded(history, {a}, [&] {
                    Machine next = state;
                    prober_.apply(next, a);
                    Word longer = history;
                    longer.push_back(a);
                    reached.add(std::move(next), std::move(longer));
                });
            }
            if (!alive_) return;
        }
        result_.complete = result_.states == reached.states.size();
    }

    /// Long histories of few operations fill and drain an object, as a breadth-first search cannot.
    void walk_deep() {
        constexpr std::size_t longest = 300;
        Random random(0);
        const auto any_letter = [&] { return static_cast<Letter>(random.below(letters_)); };
        for (std::size_t tried = 0; tried < pairs_ / 4;) {
            Word menu(random.scaled(4));
            for (Letter& op : menu) op = any_letter();
            Machine state = model_.initial;
            Word history;
            for (auto left = random.scaled(longest); left > 0; --left, tried += 2) {
                const Letter op = random.pick(menu);
                check(state, history, op, random.pick(menu), true);
                const Letter other = any_letter();
                check(state, history, other, any_letter(), true);
                if (!alive_) return;
                prober_.apply(state, op);
                history.push_back(op);
            }
        }
    }

    void list_needless_conflicts() {
        const Alphabet& alphabet = *model_.operations;
        for (Letter a = 0; a < letters_; ++a) {
            for (Letter b = a; b < letters_; ++b) {
                if (!alphabet.conflicts(a, b) || seen_to_conflict_[a * letters_ + b]) continue;
                result_.never_seen_to_conflict.emplace_back(alphabet.name(a), alphabet.name(b));
            }
        }
    }

    const Model& model_;
    const Prober prober_;
    const std::shared_ptr<const Target> target_;
    const std::size_t letters_;
    const std::size_t pairs_;
    TrialPlanner planner_;
    std::vector<bool> seen_to_conflict_;
    RelationReport result_;
    bool alive_ = true;
};

}  // namespace

Target relation_target(const Model& model) {
    std::vector<std::string> properties{"commutativity", "symmetry"};
    if (model.operations->has_reads()) properties.emplace_back("reads-only");
    return {
        .name = "relation",
        .object = model.name,
        .operations = model.operations,
        .properties = std::move(properties),
        .relation_of = std::make_shared<const Model>(model),
        .bounds =
            [](std::size_t, StepSize) {
                return Bounds{1, 8, 8};
            },
        .bind =
            [model](const Case& input) { return std::make_unique<RelationProgram>(input, model); }};
}

RelationReport check_relation(const Model& model, std::size_t pairs) {
    return RelationSearch(model, pairs).run();
}

}  // namespace confree::check
