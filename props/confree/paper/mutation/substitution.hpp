// The run-time side of the mutants that substitutions.cmake writes into a copy of lib/.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "defect.hpp"

namespace confree::mutants {

struct Substitution {
    Defect defect;
    std::string target;  ///< Empty if the mutant is in no suite.
};

/// In the order of their table. The generated source defines it.
std::vector<Substitution> substitutions();

/// The index of the mutant that the copy runs on this thread. All processes of a run are fibers of
/// one thread, so it is set when a run makes its object.
inline constinit thread_local std::size_t active_substitution = 0;

}  // namespace confree::mutants
