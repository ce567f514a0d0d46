// Proving a goal, by showing that the abstraction has no bad cycle.
#pragma once

#include <optional>

#include "goals.hpp"

namespace confree::check::detail::proofs {

enum class Cycles { none, some, too_many_states };

/// What is true whenever a solo call returns.
struct AfterSoloCall {
    bool all_published = true;  ///< S holds every pending command.
    bool nothing_ahead = true;  ///< The last round that anyone has finished has a commit, and
                                ///< nobody holds more than that.
};

class CycleSearch {
public:
    explicit CycleSearch(Decisions& decisions) : decisions_(decisions) {}

    /// A run that breaks the goal has a suffix in which the premise holds, and the victim does not
    /// return. So this follows only such transitions, from all states whose rounds are forgotten.
    Cycles bad_cycles(Goal goal);

private:
    Cycles bad_cycles(const Goal& goal, Commands victims);
    /// A weaker premise, which does not speak of the past.
    Premise without_solo_calls(const Goal& goal);
    AfterSoloCall follow_solo_calls();

    Decisions& decisions_;
    std::optional<AfterSoloCall> after_solo_call_;
};

}  // namespace confree::check::detail::proofs
