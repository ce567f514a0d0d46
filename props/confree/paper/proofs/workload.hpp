// What each process may call, and which conflicts can come of that.
#pragma once

#include <confree/check/cases/case.hpp>

#include <array>
#include <cstddef>
#include <vector>

#include "short_traces.hpp"

namespace confree::check::detail::proofs {

/// One operation for each process.
using Calls = std::array<Letter, most_processes>;

/// The prover forgets which operations are pending, and keeps only their conflict graph. So its
/// cost does not grow with the number of operations.
///
/// For example, two processes that may each call `inc` and `read` have two graphs. In one their
/// calls conflict, as `inc` and `read` do, and in the other they commute.
class Workload {
public:
    /// Throws InputError if the case has too many processes or operations, or none.
    explicit Workload(const Case& input);

    [[nodiscard]] std::size_t processes() const { return operations_.size(); }
    /// The processes that have something to call.
    [[nodiscard]] Commands callers() const { return callers_; }
    [[nodiscard]] const Alphabet& alphabet() const { return *alphabet_; }
    [[nodiscard]] const Word& operations(std::size_t process) const { return operations_[process]; }

    /// Every graph that some calls have.
    [[nodiscard]] const std::vector<ConflictGraph>& graphs() const { return graphs_; }
    /// The first graph for each way in which these processes can conflict with each other.
    [[nodiscard]] std::vector<ConflictGraph> graphs_among(Commands among) const;
    [[nodiscard]] ConflictGraph graph_of(const Calls& calls) const;
    /// Some calls that have that graph, and at least one.
    [[nodiscard]] const std::vector<Calls>& examples(ConflictGraph graph) const {
        return examples_[graph];
    }

private:
    [[nodiscard]] std::vector<Word> representatives() const;
    void add_example(const Calls& calls);

    std::shared_ptr<const Alphabet> alphabet_;
    std::vector<Word> operations_;
    Commands callers_ = 0;
    std::vector<ConflictGraph> graphs_;
    std::array<std::vector<Calls>, conflict_graphs> examples_;
};

}  // namespace confree::check::detail::proofs
