// Targets: the code that a case's `target`, `object` and `mutant` lines name.
#pragma once

#include <any>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "case.hpp"
#include "execution.hpp"

namespace confree::check {

struct Model;

/// The step bounds of a call, in units of `round_steps`. Code that calls `enter_round` gets one
/// unit more for each round that it lags behind. docs/progress.md derives the paper's numbers.
struct Bounds {
    std::uint64_t round_steps = 1;
    std::uint64_t solo_rounds = 10'000;       ///< The units that a call may take alone.
    std::uint64_t contended_rounds = 10'000;  ///< The attempts that it may make among others.
    std::uint64_t chase_rounds = 1;           ///< The units of one attempt.
};

/// A case bound to its code. One Program serves many runs.
class Program {
public:
    virtual ~Program() = default;

    /// Makes fresh shared objects.
    virtual void start() = 0;
    /// Runs in a simulated process.
    virtual void call(std::size_t process, std::size_t index) = 0;
    /// Fills in the results, and checks the safety properties.
    virtual void judge(Execution& execution) = 0;
    /// Destroys the shared objects, so that a fault in doing so belongs to this run.
    virtual void finish() {}
};

/// Most generated cases are small. These reach code that only acts past some size.
struct LargeCases {
    /// If not 0, some cases have up to so many processes at work, or a few at work among many more.
    std::size_t processes = 0;
    /// If not 0, some cases have up to so many calls in all, or traces that long over many names.
    std::size_t operations = 0;
    std::size_t odds = 24;  ///< One generated case in so many is of each large size.
};

/// What some of the processes may call, such as the one producer of a queue.
struct Role {
    std::vector<std::string> operations;
    std::size_t processes = 1;  ///< In the last role, 0 is any number.
};

struct Target {
    /// The kind of subject, named for what a case gives it.
    enum class Input {
        traces,     ///< `trace` lines.
        proposals,  ///< A trace per process, proposed in one call.
        values,     ///< A single name per process, proposed in one call.
        calls,      ///< Per process, the operations that it calls.
        program,    ///< The arguments of `main`, which is p1. It starts the other processes.
    };

    std::string name;
    std::string object;  ///< Empty if the target takes no `object` line.
    std::string mutant;  ///< Empty for the real code.
    std::string defect;  ///< What the mutant changes.
    std::string breaks;  ///< The property that the scoreboard requires the mutant to violate.

    Input input = Input::calls;
    std::shared_ptr<const Alphabet> operations;  ///< For Input::calls.
    std::optional<Letter> once;                  ///< An operation that a process calls only once.
    bool paper_steps = true;                     ///< Otherwise it has memory steps only.
    StepSize default_steps = StepSize::paper;
    bool store_buffers = false;  ///< Whether generated cases try the model `store-buffer`.
    /// About the most calls of mixed kinds in a generated case. Each may double the cost of
    /// checking it.
    std::size_t mixed_calls = 54;
    /// For reports: a letter for each array of registers, one entry per process, in order of
    /// making.
    std::string register_arrays;

    std::vector<std::string> properties;  ///< What it promises, progress conditions included.
    /// Set in the target that checks the conflict relation of that model.
    std::shared_ptr<const Model> relation_of;
    std::function<Bounds(std::size_t processes, StepSize)> bounds;
    std::function<std::unique_ptr<Program>(const Case&)> bind;

    double patience = 4;                ///< The seconds without a step that count as a `hang`.
    std::size_t stack_bytes = 1 << 20;  ///< Of each process.
    LargeCases large;
    std::size_t most_operations = limits::operations;  ///< A case with more is refused.
    bool cpp_memory = false;  ///< Whether generated cases try the C++ model.
    /// Whether a property looks at which calls came before which. If none does, an exhaustive
    /// search has fewer runs to make.
    bool judges_call_order = true;
    /// Of a program, for generated cases: the threads that they name, and their arguments.
    std::size_t threads = 0;
    std::vector<std::string> arguments;
    /// If there are any, p1 has the first, and the later processes follow in their order.
    std::vector<Role> roles;
    /// Built with confree-c++, its calls are simulated on std::atomic and std::mutex too.
    bool hookable = false;
    std::shared_ptr<const Model> model;  ///< Of a target that is checked for linearizability.
    std::any decisions;  ///< What `prove` builds its abstraction from. Empty if it cannot model the
                         ///< code.

    /// Null if there are no roles, or none is left for that process.
    [[nodiscard]] const Role* role_of(std::size_t process) const;
    /// Whether it promises that there is no `deadlock`, in place of obstruction-freedom.
    [[nodiscard]] bool blocks() const;
    [[nodiscard]] bool is_program() const { return input == Input::program; }

    [[nodiscard]] Bounds bounds_of(const Case& given) const {
        return bounds ? bounds(given.programs.size(), given.steps) : Bounds{};
    }

    /// All that a run can report: what it promises, what a `check` line can add, and the
    /// simulator's own `exception`, `data-race`, `determinism` and `hang`.
    [[nodiscard]] std::vector<std::string> checkable() const;
};

namespace detail {

/// The properties that every run of the target is checked for, without a `check` line.
std::vector<std::string> always_checked(const Target& target);

}  // namespace detail

/// The targets that one program knows.
class Suite {
public:
    Suite() = default;
    Suite(std::initializer_list<Target> targets);

    /// Throws std::invalid_argument for a name that a case file cannot hold, or one that is taken.
    void add(Target target);

    [[nodiscard]] const std::vector<std::shared_ptr<const Target>>& targets() const {
        return targets_;
    }
    /// Null if there is none.
    [[nodiscard]] std::shared_ptr<const Target> find(std::string_view name,
                                                     std::string_view object = {},
                                                     std::string_view mutant = {}) const;

private:
    std::vector<std::shared_ptr<const Target>> targets_;
};

}  // namespace confree::check
