// Running a case in the simulator, under its own schedule or any other.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>
#include <confree/check/cases/target.hpp>
#include <confree/check/simulator/containment/faults.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <vector>

#include "run_setup.hpp"
#include "scheduler.hpp"

namespace confree::check {

/// Runs one case many times, without what it repeats for ever. It belongs to the thread that made
/// it.
class Runner {
public:
    explicit Runner(Case input) : setup_(std::move(input)) {}
    Runner(const Runner&) = delete;
    Runner& operator=(const Runner&) = delete;

    [[nodiscard]] const Case& input() const { return setup_.input; }
    /// For a program, the most threads that a run has had.
    [[nodiscard]] std::size_t processes() const { return setup_.calls.size(); }
    [[nodiscard]] const Bounds& bounds() const { return setup_.bounds; }
    /// The progress conditions that each run is held to.
    [[nodiscard]] const std::vector<std::string>& conditions() const { return setup_.conditions; }
    /// For the engine's own searches.
    [[nodiscard]] const detail::RunSetup& setup() const { return setup_; }

    /// Runs to the end and checks every property. The record lasts until the next run.
    const Execution& run(Scheduler& scheduler, Window narrated = {});
    const Execution& run(const Schedule& schedule, Window narrated = {});

private:
    detail::RunSetup setup_;
    Execution execution_;
};

/// Runs a case under its own schedule. An endless one is run for enough laps to judge it.
Execution run(const Case& input);

namespace detail {

/// Runs the case again to put into words the steps up to the failure of `first`, as far as the two
/// runs agree. If they part, that is a further violation.
Execution retell(const Case& input, Execution first);

}  // namespace detail

/// Runs a case twice, to see that it is deterministic, and narrates the steps up to its failure.
Execution replay(const Case& input);

}  // namespace confree::check
