// Lends the guided search to a fuzzer's mutator.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace confree::check::detail {

/// A mutator writes a schedule blindly. A search steers each run as it goes, and pays for no
/// parsing, printing or counting of features. So every so many mutations, one batch of `hunt` runs
/// in a forked worker, which brings back only a case that fails. The fuzzing engine sees none of
/// the worker's coverage or leaks.
class ForkedSearches {
public:
    struct Job {
        std::shared_ptr<const Target> target;
        std::vector<std::string> ignored;  ///< Properties.
        std::vector<std::string> without;  ///< Policies.
        std::size_t most_bytes;            ///< A longer failing case is shrunk, so that it may fit.
        std::uint64_t seed;
    };

    /// A case that fails, or ends the program.
    struct Found {
        Case input;
        Violation violation;
    };

    /// Counts a mutation. The searches get a fixed number of runs for each.
    bool are_due() { return ++mutations_ >= due_at_; }

    /// Throws InputError if the worker is lost without an answer.
    std::optional<Found> search(const Job& job);

    [[nodiscard]] std::uint64_t runs() const { return runs_; }
    [[nodiscard]] std::uint64_t undecided() const { return undecided_; }

private:
    std::uint64_t mutations_ = 0;
    std::uint64_t due_at_ = 32;
    std::uint64_t runs_ = 0;
    std::uint64_t undecided_ = 0;
};

}  // namespace confree::check::detail
