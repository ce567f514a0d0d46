#include "goals.hpp"

#include <confree/check/base/choices.hpp>

#include <array>

namespace confree::check::detail::proofs {
namespace {

constexpr std::array<Goal, 8> known_goals{{
    {"obstruction-freedom", Premise::victim_alone, true, "a call that runs alone returns"},
    {"weak-conflict-freedom", Premise::no_conflicts, false,
     "once no pending calls conflict, some call returns"},
    {"conflict-freedom", Premise::no_conflicts, true,
     "once no pending calls conflict, every call that keeps taking steps returns"},
    {"conflict-forgetting", Premise::no_unforgotten_conflicts, false,
     "once no calls conflict that have taken a step since the last solo call, some call returns"},
    {"conflict-resolution", Premise::no_unresolved_conflicts, true,
     "once no calls conflict that began after the last solo call, every call that keeps taking "
     "steps returns"},
    {"conflict-obstruction-freedom", Premise::no_rival_steps, true,
     "a call that keeps taking steps returns, once no call that conflicts with it takes any"},
    {"lock-freedom", Premise::none, false, "some call always returns"},
    {"wait-freedom", Premise::none, true, "every call that keeps taking steps returns"},
}};

}  // namespace

const Goal& goal_named(const std::string& property) {
    std::vector<std::string> names;
    for (const Goal& goal : known_goals) {
        if (goal.property == property) return goal;
        names.emplace_back(goal.property);
    }
    throw unknown("progress condition", property, names);
}

void track_solo_calls(const Goal& goal, Transition& transition) {
    if (!goal.speaks_of_solo_calls()) return;
    State& to = transition.target;
    const Commands own = command_of(transition.label.process);
    const bool invokes = transition.label.phase == Phase::idle;
    to.solo = invokes ? own : to.solo & own;
    if (invokes || goal.premise == Premise::no_unforgotten_conflicts) to.counted |= own;
    if (!transition.label.returns) return;
    to.counted = to.solo != 0 ? 0 : to.counted & ~own;
    to.solo = 0;
}

Commands victims_of(const Goal& goal, const State& from, const Transition& transition) {
    const Label& label = transition.label;
    if (label.returns && !goal.everyone) return 0;
    const Commands own = command_of(label.process);
    const State& during = label.returns ? from : transition.target;
    const Commands waiting = from.pending & transition.target.pending;
    const auto unless_conflict = [&](Commands among) -> Commands {
        return any_conflict(during.graph, among) ? 0 : waiting;
    };
    switch (goal.premise) {
        case Premise::victim_alone: return waiting & own;
        case Premise::no_conflicts: return unless_conflict(during.pending);
        case Premise::no_unresolved_conflicts:
        case Premise::no_unforgotten_conflicts: return unless_conflict(during.counted);
        case Premise::no_unpublished_conflicts:
            return unless_conflict(during.pending & ~during.published);
        case Premise::no_rival_steps: break;
        case Premise::none: return waiting;
    }
    Commands victims = 0;
    for (std::size_t p = 0; p < most_processes; ++p)
        victims |= unless_conflict(own | command_of(p)) & command_of(p);
    return victims;
}

}  // namespace confree::check::detail::proofs
