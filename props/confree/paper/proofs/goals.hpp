// The progress conditions, as the transitions that a run which breaks one may repeat for ever.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "abstraction.hpp"

namespace confree::check::detail::proofs {

/// What holds from some point on, in the runs of which a condition speaks.
enum class Premise : std::uint8_t {
    victim_alone,
    no_conflicts,              ///< Among the pending calls.
    no_unresolved_conflicts,   ///< Among those that began after the last solo call.
    no_unforgotten_conflicts,  ///< Among those that have taken a step since the last solo call.
    no_unpublished_conflicts,  ///< Among those whose commands are not in S.
    no_rival_steps,            ///< No call that conflicts with the victim's takes a step.
    none,
};

struct Goal {
    std::string_view property;
    Premise premise;
    bool everyone;             ///< Each call must return. Otherwise any return will do.
    std::string_view meaning;  ///< One sentence.

    [[nodiscard]] bool speaks_of_solo_calls() const {
        return premise == Premise::no_unresolved_conflicts ||
               premise == Premise::no_unforgotten_conflicts;
    }
};

/// Throws InputError if the name is no progress condition.
const Goal& goal_named(const std::string& property);

/// Keeps `State::counted` and `State::solo` up to date, if the goal needs them.
void track_solo_calls(const Goal& goal, Transition& transition);

/// The processes that can be denied the goal by a run that makes this transition infinitely often.
Commands victims_of(const Goal& goal, const State& from, const Transition& transition);

}  // namespace confree::check::detail::proofs
