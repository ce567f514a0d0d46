// Puts two operations of an object to the test in one state.
#pragma once

#include <confree/check/cases/execution.hpp>
#include <confree/check/cases/model.hpp>

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace confree::check::detail {

/// Two states are the same only if no further calls tell them apart. `==` is not enough: it may
/// ignore what a later call shows, such as the order within a hash table.
class Prober {
public:
    struct Result {
        Violation violation;
        Word calls;  ///< Those that show it, from the state that was probed.
    };
    /// Sequences of further calls, each to be made on copies of two states that look alike.
    using Trials = std::span<const Word>;

    explicit Prober(const Model& model) : model_(model), alphabet_(*model.operations) {}

    [[nodiscard]] Letter letters() const { return static_cast<Letter>(alphabet_.size()); }
    std::string apply(Machine& state, Letter op) const;

    /// A hash of what the calls return on a copy of the state.
    [[nodiscard]] std::uint64_t results(const Machine& state, const Word& trial) const;
    /// After a fault, the further calls that it came in. Null if there were none.
    [[nodiscard]] const Word* trial_under_way() const { return trial_.empty() ? nullptr : &trial_; }
    /// The calls that it takes to compare two states, without the trials.
    [[nodiscard]] std::size_t cost_of_comparing() const;

    // `history` has led to the state.

    /// Checks that `a` is deterministic, and that it changes nothing if it claims so.
    [[nodiscard]] std::optional<Result> check_one(const Machine& state, const Word& history,
                                                  Letter a, Trials trials) const;
    [[nodiscard]] std::optional<Result> check_symmetry(Letter a, Letter b) const;
    /// Empty if they commute in that state. It is a violation only if they are declared to.
    [[nodiscard]] std::optional<Result> try_both_orders(const Machine& state, const Word& history,
                                                        Letter a, Letter b, Trials trials) const;

private:
    struct Difference {
        Word calls;          ///< Empty if the states differ without any.
        std::string detail;  ///< A clause that says what those calls return, or nothing.
    };

    /// A hash of the results of all sequences of that many operations.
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
