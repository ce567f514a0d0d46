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
    bool premise_held = false;  ///< The run put the property to a real test.
    std::optional<Violation> violation;
};

// The properties hold of every prefix of a run, so each is checked at every return, against those
// who were participants by then.
Finding validity(const GcaRun& run);
Finding adoption(const GcaRun& run);
Finding commitment(const GcaRun& run);
Finding convergence(const GcaRun& run);
Finding common_prefix(const GcaRun& run);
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
