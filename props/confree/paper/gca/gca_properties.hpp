// The six properties of Generalized Commit-Adopt (Section 4.2).
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>
#include <confree/paper/traces/occurrences.hpp>

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace confree::check {

struct Proposal {
    Occurrences input;
    std::uint64_t invoked = never;  ///< `never` for a process that is no participant.
    std::uint64_t returned = never;
    Occurrences output;
    bool committed = false;
};

/// What the simulator or real threads saw of one GCA object.
struct GcaRun {
    const Alphabet* alphabet = nullptr;
    std::vector<Proposal> proposals;  ///< Per process.
};

struct Finding {
    /// The run met the property's premise in a non-trivial way, so it could have broken the
    /// property.
    bool premise_held = false;
    std::optional<Violation> violation;
};

// The properties must hold of every prefix of a run. So those that speak of participants are
// checked at every return, against the processes that had proposed by then. Adoption and
// convergence speak only of outputs, and are checked against all the outputs of the run.

/// No output holds an operation more often than some participant's input does.
Finding validity(const GcaRun& run);
/// A committed output is a prefix of every output.
Finding adoption(const GcaRun& run);
/// If the inputs are compatible and all participants have returned, one of them has committed an
/// extension of its own input.
Finding commitment(const GcaRun& run);
/// Some trace extends all the outputs.
Finding convergence(const GcaRun& run);
/// Every output extends the greatest common prefix of the inputs.
Finding common_prefix(const GcaRun& run);
/// If all inputs are equal, every process that returns commits.
Finding weak_agreement(const GcaRun& run);

struct GcaProperty {
    std::string_view name;
    Finding (*check)(const GcaRun&);
};

inline constexpr std::array<GcaProperty, 6> gca_properties{{{"validity", validity},
                                                            {"adoption", adoption},
                                                            {"commitment", commitment},
                                                            {"convergence", convergence},
                                                            {"common-prefix", common_prefix},
                                                            {"weak-agreement", weak_agreement}}};

/// The run that a simulated execution of a `gca` or `commit-adopt` case amounts to.
GcaRun gca_run(const Case& input, const Execution& execution);

}  // namespace confree::check
