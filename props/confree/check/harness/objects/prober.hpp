// Tests what an object declares about its operations, in one state of that object.
#pragma once

#include <confree/check/cases/execution.hpp>
#include <confree/check/cases/model.hpp>

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace confree::check::detail {

/// Checks whether an operation is deterministic, whether it only reads, and whether two operations
/// commute. Each check runs them on copies of a state, and compares the results and the new states.
///
/// Two states are the same only if no further calls tell them apart. `==` is not enough: it may
/// ignore what a later call shows, such as the order within a hash table. So after `==`, or for an
/// object without it after all sequences of one or two calls, the Prober makes the caller's trials
/// on both states. A trial is a sequence of further calls.
///
/// A difference that calls show counts only if they give the same results twice on one state.
/// Otherwise the fault lies with a nondeterministic call, which `check_one` reports.
///
/// Example: a queue declares that `push 1` and `push 2` commute. Both orders give the same results,
/// and even if the queue's `==` ignores order, the trial `pop` returns 1 after one and 2 after the
/// other. That is a violation of `commutativity`.
class Prober {
public:
    struct Result {
        Violation violation;
        /// The calls that show the violation, from the state that was probed. Empty if there is no
        /// violation.
        Word calls;
    };
    /// Sequences of further calls, each to be made on copies of two states that look alike.
    using Trials = std::span<const Word>;

    explicit Prober(const Model& model) : model_(model), alphabet_(*model.operations) {}

    [[nodiscard]] Letter letters() const { return static_cast<Letter>(alphabet_.size()); }
    std::string apply(Machine& state, Letter op) const;

    /// A hash of what the calls return on a copy of the state.
    [[nodiscard]] std::uint64_t results(const Machine& state, const Word& trial) const;
    /// After a fault or a hang, the calls of the trial in which it came, up to the call that
    /// failed. Null if it did not come in a trial.
    [[nodiscard]] const Word* trial_under_way() const { return trial_.empty() ? nullptr : &trial_; }
    /// Roughly how many calls it takes to compare two states, without the trials.
    [[nodiscard]] std::size_t cost_of_comparing() const;

    // In the checks below, `history` is the calls that led to `state`. It is used in messages.

    /// Checks that `a` is deterministic, and that it changes nothing if it is declared to read
    /// only.
    [[nodiscard]] std::optional<Result> check_one(const Machine& state, const Word& history,
                                                  Letter a, Trials trials) const;
    [[nodiscard]] std::optional<Result> check_symmetry(Letter a, Letter b) const;
    /// Empty if `a` and `b` commute in that state. If they do not, and are declared to conflict,
    /// the Result has no violation and no calls.
    [[nodiscard]] std::optional<Result> try_both_orders(const Machine& state, const Word& history,
                                                        Letter a, Letter b, Trials trials) const;

private:
    struct Difference {
        Word calls;          ///< The trial that tells the states apart. Empty if none was needed.
        std::string detail;  ///< A clause that says what those calls return, or nothing.
    };

    /// A hash of the results of all sequences of `depth` operations.
    [[nodiscard]] std::uint64_t behaviour(const Machine& state, int depth) const;
    [[nodiscard]] std::optional<Difference> compare(const Machine& x, const Machine& y,
                                                    Trials trials) const;
    [[nodiscard]] std::string where(const Word& history) const;
    [[nodiscard]] int look_ahead() const { return letters() <= 16 ? 2 : 1; }

    const Model& model_;
    const Alphabet& alphabet_;
    mutable Word trial_;
};

}  // namespace confree::check::detail
