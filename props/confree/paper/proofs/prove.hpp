// Deciding progress conditions of Algorithms 1 and 3, over all schedules and crashes. See
// docs/proofs.md.
#pragma once

#include <confree/check/base/verdict.hpp>
#include <confree/check/cases/case.hpp>

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace confree::check {

struct ProveOptions {
    /// By default, those of obstruction-freedom, weak conflict-freedom and conflict-freedom that
    /// the target promises.
    std::vector<std::string> properties;
    double seconds = std::numeric_limits<double>::infinity();
    /// Called about ten times a second, with the states so far. False ends the proof.
    std::function<bool(std::uint64_t states)> progress;
};

struct Proof {
    struct Finding {
        std::string property;
        Verdict verdict = Verdict::unknown;
        /// For `ok`, what the property says. For `unknown`, why there is no verdict.
        std::string explanation;
        /// For a violation. It has been shrunk, and replayed on the real code.
        std::optional<Case> endless_run;
    };

    std::vector<Finding> findings;  ///< One for each property.
    /// Sentences that say what the properties were proved of, and what that rests on.
    std::vector<std::string> scope;
    std::uint64_t states = 0;
    double seconds = 0;

    [[nodiscard]] Verdict verdict() const;
};

/// Each process may call the operations that the case gives it, in any order and for ever. The
/// case's schedule is ignored. Throws InputError for a case or a variant of the code that it cannot
/// model.
Proof prove(const Case& input, const ProveOptions& options = {});

}  // namespace confree::check
