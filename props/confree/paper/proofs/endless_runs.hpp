// Refuting a goal, by a bad cycle without a guess that the real code can follow.
#pragma once

#include <confree/check/cases/case.hpp>

#include <optional>
#include <vector>

#include "goals.hpp"
#include "state_graph.hpp"

namespace confree::check::detail::proofs {

/// Explores from the initial state, and makes no guess.
///
/// Most endless runs need only two processes at work, one operation each and one round at a time.
/// So it tries many such small systems before the whole one, and comes back to them with more
/// states.
class EndlessRunSearch {
public:
    EndlessRunSearch(const Case& input, Decisions& decisions, const Goal& goal);

    /// Shares about so many states among the systems that are left. What it returns has been
    /// replayed.
    std::optional<Case> search(std::size_t states);
    [[nodiscard]] bool has_systems_left() const { return !systems_.empty(); }
    /// Whether the real code has failed to follow some bad cycle.
    [[nodiscard]] bool met_false_cycle() const { return met_false_cycle_; }

private:
    struct System {
        Commands callers;
        std::size_t window;
        std::vector<ConflictGraph> graphs;
        Commands stalling = 0;  ///< Those of the callers that crash after their first step.
        bool is_done = false;
    };

    std::optional<Case> search(System& system, std::size_t most_states);

    Case input_;
    Decisions& decisions_;
    const Goal& goal_;
    std::vector<System> systems_;
    bool met_false_cycle_ = false;
};

}  // namespace confree::check::detail::proofs
