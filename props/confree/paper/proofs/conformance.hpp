// Does the abstraction follow the real code?
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "recorded_run.hpp"

namespace confree::check::detail::proofs {

/// An abstraction, as far as a run is held against it. A test may break one part.
struct AbstractSystem {
    /// Keeps so many rounds. The decisions must outlive this.
    AbstractSystem(Decisions& decisions, std::size_t window);

    State initial;
    std::function<void(const State&, std::size_t process, std::vector<Transition>&)> successors;
    std::function<State(const State&)> forget_rounds;
    /// Whether a proof also begins in that state.
    std::function<bool(const State&)> is_first;
};

/// Seeks a path of the system with the same rounds, outputs, commits and returns as the run. Before
/// the step with the index `forget_at`, it forgets all rounds, as a proof does at the start of a
/// suffix. Returns the number of the first step that no path can follow.
std::optional<std::size_t> first_step_without_path(const RecordedRun& run, Decisions& decisions,
                                                   const AbstractSystem& system,
                                                   std::size_t forget_at);

}  // namespace confree::check::detail::proofs
