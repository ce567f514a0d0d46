#include "relation.hpp"

#include <fmt/format.h>
#include <confree/check/search/shrink.hpp>
#include <confree/check/simulator/guarded.hpp>

#include <algorithm>
#include <deque>
#include <unordered_map>

namespace confree::check {
namespace {

class Prober {
public:
    explicit Prober(const Model& model) : model_(model), alphabet_(*model.operations) {}

    [[nodiscard]] Letter letters() const { return static_cast<Letter>(alphabet_.size()); }

    std::string apply(Machine& state, Letter op) const {
        detail::still_going();
        return result_of([&] { return state.apply(model_.op(op)); });
    }

    /// A hash of the results of all sequences of that many operations.
    [[nodiscard]] std::uint64_t behaviour(const Machine& state, int depth) const {
        std::uint64_t hash = 0;
        for (Letter op = 0; depth > 0 && op < letters(); ++op) {
            Machine next = state;
            hash = mix(hash, std::hash<std::string>()(apply(next, op)));
            hash = mix(hash, behaviour(next, depth - 1));
        }
        return hash;
    }

    [[nodiscard]] bool same(const Machine& a, const Machine& b) const {
        return model_.comparable ? a == b
                                 : behaviour(a, look_ahead()) == behaviour(b, look_ahead());
    }

    /// The calls that `same` makes.
    [[nodiscard]] std::size_t cost_of_same() const {
        return model_.comparable ? 0 : look_ahead() == 1 ? letters() : letters() * letters();
    }

    /// Checks `a` then `b` after `history`. True if they commute there.
    bool check(const Machine& state, const Word& history, Letter a, Letter b,
               Violations& violations) const {
        const auto& x = alphabet_.name(a);
        const auto& y = alphabet_.name(b);
        const auto where = [&] {
            return history.empty() ? "In the initial state" : "After " + alphabet_.show(history);
        };
        if (alphabet_.conflicts(a, b) && !alphabet_.conflicts(b, a)) {
            report(violations,
                   {"symmetry",
                    fmt::format("conflicts({0}, {1}) is true, but conflicts({1}, {0}) is false.", x,
                                y)});
        }
        Machine forward = state;
        Machine again = state;
        const auto a_first = apply(forward, a);
        if (const auto repeated = apply(again, a); repeated != a_first || !same(forward, again)) {
            report(violations,
                   {"determinism",
                    fmt::format("{}, {} is not deterministic: on two copies it {}.", where(), x,
                                repeated == a_first
                                    ? "left different states"
                                    : fmt::format("returned {} and {}", a_first, repeated))});
            return false;
        }
        if (alphabet_.reads_only(a) && !same(forward, state)) {
            report(violations,
                   {"reads-only",
                    fmt::format("{}, {} is declared to read only, but it changes the state.",
                                where(), x)});
        }
        Machine backward = state;
        const auto b_second = apply(forward, b);
        const auto b_first = apply(backward, b);
        const auto a_second = apply(backward, a);
        const bool same_results = a_first == a_second && b_first == b_second;
        if (same_results && same(forward, backward)) return true;
        if (alphabet_.conflicts(a, b) && alphabet_.conflicts(b, a)) return false;
        const auto difference =
            same_results ? "their two orders end in different states"
            : a_first != a_second
                ? fmt::format("{} returns {} when it goes first and {} when it goes second", x,
                              a_first, a_second)
                : fmt::format("{} returns {} when it goes first and {} when it goes second", y,
                              b_first, b_second);
        report(violations,
               {"commutativity", fmt::format("{}, {} and {} are declared to commute, but {}.",
                                             where(), x, y, difference)});
        return false;
    }

private:
    [[nodiscard]] int look_ahead() const { return letters() <= 16 ? 2 : 1; }

    const Model& model_;
    const Alphabet& alphabet_;
};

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
                prober.check(states[call.process], histories[call.process], op,
                             program[call.index + 1], execution.violations);
            }
            call.result = prober.apply(states[call.process], op);
            histories[call.process].push_back(op);
        }
    }

    const Case& case_;
    const Model& model_;
};

/// The states reached so far, each with a shortest history.
class Reached {
public:
    Reached(const Model& model, const Prober& prober) : model_(model), prober_(prober) {}

    void add(Machine state, Word history) {
        // States that look alike may differ later on, so without == all of them are kept.
        if (model_.comparable) {
            auto& alike = by_behaviour_[prober_.behaviour(state, 1)];
            if (std::any_of(alike.begin(), alike.end(),
                            [&](std::size_t i) { return states[i].first == state; }))
                return;
            alike.push_back(states.size());
        }
        states.emplace_back(std::move(state), std::move(history));
    }

    std::deque<std::pair<Machine, Word>> states;

private:
    const Model& model_;
    const Prober& prober_;
    std::unordered_map<std::uint64_t, std::vector<std::size_t>> by_behaviour_;
};

/// Long histories of few operations fill and drain an object, as a breadth-first search cannot.
/// It calls `check(state, history, a, b)` on that many pairs along them, until that is false.
template <class Check>
void walk_deep(const Model& model, const Prober& prober, std::size_t pairs, const Check& check) {
    constexpr std::size_t longest = 300;
    Random random(0);
    const auto any_letter = [&] { return static_cast<Letter>(random.below(prober.letters())); };
    for (std::size_t tried = 0; tried < pairs;) {
        Word menu(random.scaled(4));
        for (Letter& op : menu) op = any_letter();
        Machine state = model.initial;
        Word history;
        for (auto left = random.scaled(longest); left > 0; --left, tried += 2) {
            const Letter op = random.pick(menu);
            check(state, history, op, random.pick(menu));
            const Letter other = any_letter();
            if (!check(state, history, other, any_letter())) return;
            prober.apply(state, op);
            history.push_back(op);
        }
    }
}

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
    constexpr std::size_t most_states = 5'000;
    const Prober prober(model);
    const auto target = std::make_shared<const Target>(relation_target(model));
    const std::size_t k = prober.letters();
    const std::size_t budget =
        std::clamp<std::size_t>(pairs / (k * k * (1 + prober.cost_of_same() / 16)), 1, most_states);
    std::vector<bool> seen_to_conflict(k * k);
    Reached reached(model, prober);
    RelationReport result;
    Execution record;
    Violations& violations = record.violations;
    bool alive = true;  // After a fault or a hang, the same operation must not run unguarded.
    const auto check = [&](const Machine& state, const Word& history, Letter a, Letter b) {
        alive = alive && detail::guarded("The object", record, [&] {
                    if (prober.check(state, history, a, b, violations)) return;
                    seen_to_conflict[a * k + b] = seen_to_conflict[b * k + a] = true;
                });
        while (result.failures.size() < violations.size()) {
            Case witness{target, model.operations, {history}};
            witness.programs[0].insert(witness.programs[0].end(), {a, b});
            result.failures.emplace_back(std::move(witness), violations[result.failures.size()]);
        }
        return alive;
    };
    for (Letter op = 0; op < prober.letters(); ++op) {
        if (!check(model.initial, {}, op, op)) return result;
    }
    reached.add(model.initial, {});
    for (; result.states < std::min(budget, reached.states.size()); ++result.states) {
        const auto& [state, history] = reached.states[result.states];
        for (Letter a = 0; a < prober.letters(); ++a) {
            Word longer = history;
            longer.push_back(a);
            for (Letter b = 0; b < prober.letters(); ++b) {
                if (!check(state, history, a, b)) return result;
            }
            Machine next = state;
            prober.apply(next, a);
            if (reached.states.size() <= budget) reached.add(std::move(next), std::move(longer));
        }
    }
    result.complete = result.states == reached.states.size();
    if (!result.complete && result.failures.empty()) {
        walk_deep(model, prober, pairs / 4 / (1 + prober.cost_of_same() / 16), check);
        for (auto& [witness, violation] : result.failures) {
            if (violation.property != "determinism") witness = shrink(witness, violation.property);
        }
    }
    const Alphabet& alphabet = *model.operations;
    for (Letter a = 0; a < prober.letters(); ++a) {
        for (Letter b = a; b < prober.letters(); ++b) {
            if (!alphabet.conflicts(a, b) || seen_to_conflict[a * k + b]) continue;
            result.never_seen_to_conflict.emplace_back(alphabet.name(a), alphabet.name(b));
        }
    }
    return result;
}

}  // namespace confree::check
