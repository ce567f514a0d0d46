// Searching the schedules of one case, and the cases of one target. See docs/search.md.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>
#include <confree/check/cases/target.hpp>

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "outcomes.hpp"

namespace confree::check {

enum class Strategy {
    guided,
    random,
    pct,
    exhaustive,
    unreduced,  ///< Exhaustive, without the reduction.
};

/// Why finding no failure says nothing about a property.
struct Doubt {
    std::string property;  ///< Empty if it holds for all.
    std::string reason;
};

struct Exploration {
    std::uint64_t executions = 0;
    std::uint64_t undecided = 0;  ///< The executions that hit a limit before their verdict.
    double seconds = 0;
    bool complete = false;  ///< No schedule is left.
    /// Hashes of the outputs or responses of the executions without a crash.
    OutcomeSet outcomes;
    std::optional<Case> failure;  ///< Not yet shrunk.
    Violation violation;          ///< Of the failure.
    Execution execution;          ///< The run that failed, with all that it violates.
    std::vector<Doubt> doubts;    ///< Empty after a failure.
    /// Of a program, the standard outputs of the runs that ended, up to 64 MiB of them.
    std::set<std::string> printed;
    std::size_t printed_bytes = 0;

    /// Null if the search could have seen that property fail, or with no name, any at all.
    [[nodiscard]] const Doubt* doubt(std::string_view property = {}) const;
};

struct ExploreOptions {
    Strategy strategy = Strategy::guided;
    std::uint64_t seed = 1;
    std::uint64_t runs = 10'000;
    double seconds = std::numeric_limits<double>::infinity();
    std::size_t crashes = 0;
    /// If given, the only property to report, apart from `determinism` and `hang`, after which no
    /// search can go on. A progress condition speaks of endless runs, so for one of those a search
    /// that is not exhaustive repeats each process's calls.
    std::string property;
    std::size_t shard = 0;  ///< From 0.
    std::size_t shards = 1;
    /// Called about ten times a second. False stops the search.
    std::function<bool(const Exploration&)> progress;
    std::vector<std::string> ignored;   ///< Properties that are known to fail.
    std::optional<MemoryModel> memory;  ///< In place of the case's own.
    /// In the C++ model, the most hand-offs in a run. By default a sampling search makes any
    /// number, and an exhaustive one 1 if the target is checked for linearizability or agreement.
    std::optional<std::size_t> handoffs;
    /// How many cores to use, or 0 for all. All but one run forked copies of the program. With a
    /// seed and a number of runs, the result does not depend on it.
    std::size_t jobs = 1;
    /// The names of sampling policies to turn off; see docs/search.md.
    std::vector<std::string> without;
};

/// Ignores the case's own schedule, and stops at the first failure.
/// Throws InputError for a property that the target does not have, or an unknown policy.
Exploration explore(Case input, const ExploreOptions& options = {});

/// From scratch: generates cases, and explores each for a few runs, until one fails.
Exploration hunt(const std::shared_ptr<const Target>& target, const ExploreOptions& options = {});

/// Makes runs of the case check the property. Throws InputError if the target does not have it.
void enable(Case& input, const std::string& property);

}  // namespace confree::check
