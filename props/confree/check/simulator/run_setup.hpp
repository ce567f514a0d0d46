// What stays the same over the runs of one case.
#pragma once

#include <confree/check/cases/step_bounds.hpp>
#include <confree/check/cases/target.hpp>

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

namespace confree::check::detail {

class LivenessMonitor;
class Runtime;
class Simulator;

struct RunSetup {
    /// Binds the case to its code, on this thread.
    explicit RunSetup(Case given);

    Case input;
    std::unique_ptr<Program> program;
    Simulator& simulator;
    Runtime& runtime;
    LivenessMonitor& liveness;

    /// Per process, how many calls it makes. For a program it has an entry for each thread that
    /// some run has started, so that the next run has room for those from its beginning.
    std::vector<std::size_t> calls;
    Bounds bounds;
    StepBounds step_bounds;
    std::vector<std::string> conditions;  ///< The progress conditions that each run is held to.
    bool may_block;                       ///< Calls may wait for one another.
    std::size_t most_steps;
    double hang_timeout;  ///< In seconds.
    std::size_t stack_bytes;
};

}  // namespace confree::check::detail
