// A sequential object with named operations, behind one type. Constructions and checkers are
// compiled once, for Machine, and serve every object.
#pragma once

#include <confree/check/base/describe.hpp>
#include <confree/check/base/random.hpp>
#include <confree/check/histories/search/linearization.hpp>
#include <confree/check/histories/search/same_state.hpp>
#include <confree/check/histories/search/typed_history.hpp>
#include <confree/object.hpp>

#include <algorithm>
#include <any>
#include <concepts>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "alphabet.hpp"

namespace confree::check {

/// The operations that cases may call, each under a name that matches `[a-z0-9_]+`.
template <Specification Object>
using Operations = std::vector<std::pair<std::string, typename Object::Op>>;

/// Draws operations from a generator of (name, operation) pairs, and keeps one of each name.
/// The draws are seeded, so a name in a saved case means the same operation next time.
template <Specification Object, std::invocable<Random&> Generator>
Operations<Object> sample_operations(Generator generate, std::size_t draws = 1000) {
    Operations<Object> operations;
    Random random(0);
    for (std::size_t i = 0; i < draws; ++i) {
        typename Operations<Object>::value_type drawn = generate(random);
        const auto same = [&](const auto& known) { return known.first == drawn.first; };
        if (std::none_of(operations.begin(), operations.end(), same)) {
            operations.push_back(std::move(drawn));
        }
    }
    return operations;
}

namespace detail {

/// Is told of each copy of a Machine on this thread, and of each `apply` once that has taken
/// effect. It may throw, to simulate a failure. The listener that was made last is the one that is
/// told.
class WorkListener {
public:
    enum class Work { copy, apply };

    static void tell(Work work);

    WorkListener(const WorkListener&) = delete;
    WorkListener& operator=(const WorkListener&) = delete;

protected:
    WorkListener();
    ~WorkListener();

private:
    virtual void on_work(Work work) = 0;
};

}  // namespace detail

class Machine {
public:
    struct Op {
        const Alphabet* alphabet;
        Letter letter;

        [[nodiscard]] const std::string& name() const { return alphabet->name(letter); }
        bool operator==(const Op&) const = default;
    };
    using Result = std::string;  ///< As `describe` gives it.

    template <Specification Object>
    Machine(Object initial, const Operations<Object>& operations)
        : state_(std::make_unique<StateOf<Object>>(std::move(initial), &operations)) {}

    Machine(const Machine& other) : state_(other.state_->copy()) {
        detail::WorkListener::tell(detail::WorkListener::Work::copy);
    }
    Machine(Machine&&) noexcept = default;
    Machine& operator=(const Machine& other) { return *this = Machine(other); }
    Machine& operator=(Machine&&) noexcept = default;
    ~Machine() = default;

    static bool conflicts(const Op& a, const Op& b) {
        return a.alphabet->conflicts(a.letter, b.letter);
    }
    static bool reads_only(const Op& op) { return op.alphabet->reads_only(op.letter); }
    Result apply(const Op& op) {
        Result result = state_->apply(op.letter);
        detail::WorkListener::tell(detail::WorkListener::Work::apply);
        return result;
    }

    /// For an object without `==`, true only if both are the same plain bytes.
    bool operator==(const Machine& other) const { return state_->equals(*other.state_); }
    [[nodiscard]] std::size_t hash() const { return state_->hash(); }

private:
    struct State {
        virtual ~State() = default;
        [[nodiscard]] virtual std::unique_ptr<State> copy() const = 0;
        [[nodiscard]] virtual bool equals(const State& other) const = 0;
        [[nodiscard]] virtual std::size_t hash() const = 0;
        virtual Result apply(Letter letter) = 0;
    };

    template <class Object>
    struct StateOf final : State {
        StateOf(Object initial, const Operations<Object>* named)
            : object(std::move(initial)), operations(named) {}

        [[nodiscard]] std::unique_ptr<State> copy() const override {
            return std::make_unique<StateOf>(object, operations);
        }
        [[nodiscard]] bool equals(const State& other) const override {
            return detail::same_state(object, static_cast<const StateOf&>(other).object);
        }
        [[nodiscard]] std::size_t hash() const override { return detail::state_hash(object); }
        Result apply(Letter letter) override {
            return describe<typename Object::Result>(object.apply((*operations)[letter].second));
        }

        Object object;
        const Operations<Object>* operations;
    };

    std::unique_ptr<State> state_;
};

struct Model {
    std::string name;  ///< What a case's `object` line says.
    std::shared_ptr<const Alphabet> operations;
    Machine initial;
    bool comparable = false;    ///< Whether states have `==`.
    std::any typed_operations;  ///< Keeps alive what `initial` refers to.
    /// Optional: a linearizability check that knows the object, for histories that are hard
    /// without.
    std::function<Linearization(const History<Machine>&, const CheckBudget&)> linearize;
    /// Per operation, the number of its key. Empty if the object has no `key`.
    std::vector<std::size_t> keys;

    [[nodiscard]] Machine::Op op(Letter letter) const { return {operations.get(), letter}; }

    /// Throws std::bad_any_cast if the model is of another object.
    template <Specification Object>
    [[nodiscard]] const Operations<Object>& operations_of() const {
        return *std::any_cast<std::shared_ptr<const Operations<Object>>>(typed_operations);
    }
};

namespace detail {

/// Throws std::invalid_argument for no names, too many, a repeated one or an ill-formed one.
std::shared_ptr<Alphabet> checked_alphabet(std::vector<std::string> names);

/// The result of a call that has ended, and may take effect once, at any later time, or never.
inline constexpr std::string_view unknown_outcome = R"({"outcome": "unknown"})";

/// What stands for the result of a call that threw. Call it in a handler.
std::string describe_exception();

}  // namespace detail

/// The result of a call, or a description of the std::exception that it threw.
template <std::invocable Call>
std::string result_of(const Call& call) {
    try {
        return call();
    } catch (const std::exception&) {
        return detail::describe_exception();
    }
}

/// If the object declares no conflict relation, everything conflicts.
template <Specification Object>
requires Describable<typename Object::Result> Model model(std::string name,
                                                          Operations<Object> operations,
                                                          Object initial = Object()) {
    const auto kept = std::make_shared<const Operations<Object>>(std::move(operations));
    std::vector<std::string> names;
    for (const auto& named : *kept) names.push_back(named.first);
    const auto alphabet = detail::checked_alphabet(std::move(names));
    for (std::size_t a = 0; a < kept->size(); ++a) {
        if constexpr (DeclaresReads<Object>) {
            if (Object::reads_only((*kept)[a].second))
                alphabet->set_reads_only(static_cast<Letter>(a));
        }
        for (std::size_t b = 0; b < kept->size(); ++b) {
            bool conflict = true;
            if constexpr (SequentialObject<Object>) {
                conflict = Object::conflicts((*kept)[a].second, (*kept)[b].second);
            }
            alphabet->set_one_way(static_cast<Letter>(a), static_cast<Letter>(b), conflict);
        }
    }
    Model made{std::move(name), alphabet, Machine(std::move(initial), *kept),
               std::equality_comparable<Object>, kept};
    if constexpr (detail::Keyed<Object>) {
        auto number =
            detail::numbering<std::decay_t<decltype(Object::key(kept->front().second))>>();
        for (const auto& named : *kept) made.keys.push_back(number(Object::key(named.second)));
    }
    return made;
}

}  // namespace confree::check
