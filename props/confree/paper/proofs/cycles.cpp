#include "cycles.hpp"

#include <algorithm>
#include <bit>

#include "state_graph.hpp"

namespace confree::check::detail::proofs {
namespace {

bool has_finished_floor(const AbstractProcess& process) { return process.round >= 0; }

bool has_nothing_ahead(const State& state) {
    return state.floor != State::Floor::open && state.rounds.front() == AbstractRound() &&
           std::ranges::all_of(state.processes,
                               [](const auto& process) { return process.trace == empty_trace; });
}

}  // namespace

Cycles CycleSearch::bad_cycles(Goal goal) {
    if (goal.speaks_of_solo_calls()) goal.premise = without_solo_calls(goal);
    const Commands callers = decisions_.workload().callers();
    // One graph serves all victims, unless they have different premises.
    if (goal.premise != Premise::victim_alone && goal.premise != Premise::no_rival_steps)
        return bad_cycles(goal, callers);
    Cycles found = Cycles::none;
    for (Commands rest = callers; rest != 0 && found == Cycles::none; rest &= rest - 1)
        found = bad_cycles(goal, command_of(lowest(rest)));
    return found;
}

Cycles CycleSearch::bad_cycles(const Goal& goal, Commands victims) {
    const Workload& workload = decisions_.workload();
    // Commitment leaves a process stalled in each round without a commit, so n rounds are enough.
    const Abstraction system(
        decisions_, workload.graphs(), workload.callers(),
        std::min<std::size_t>(std::popcount(workload.callers()), largest_window));
    const auto successors = [&](const State& from, std::vector<Transition>& out) {
        for (std::size_t p = 0; p < workload.processes(); ++p) system.successors(from, p, out);
        // A victim's call is pending from the start of the suffix on, and so is established.
        for (Transition& next : out)
            next.label.victims = victims_of(goal, from, next) & from.established & victims;
        std::erase_if(out, [](const Transition& next) { return next.label.victims == 0; });
    };
    StateGraph graph(system.states_without_rounds(), successors, decisions_.budget());
    while (!graph.is_full()) {
        graph.explore(4 * graph.size());
        for (std::size_t victim = 0; victim < workload.processes(); ++victim) {
            if (has(victims, victim) && graph.has_bad_cycle(victim)) return Cycles::some;
        }
        if (graph.is_complete()) return Cycles::none;
    }
    return Cycles::too_many_states;
}

Premise CycleSearch::without_solo_calls(const Goal& goal) {
    if (decisions_.workload().graphs().back() == 0) return Premise::no_conflicts;
    if (!after_solo_call_) after_solo_call_ = follow_solo_calls();
    // Then a call that no longer counts is in S.
    if (after_solo_call_->all_published) return Premise::no_unpublished_conflicts;
    // Then a call that no longer counts takes no step, and nobody else proposes it. So the others
    // go on as if it had never been made.
    const bool is_forgotten = goal.premise == Premise::no_unforgotten_conflicts &&
                              after_solo_call_->nothing_ahead &&
                              decisions_.never_helped() == decisions_.workload().callers();
    return is_forgotten ? Premise::no_conflicts : Premise::none;
}

// Take as the floor the highest round that anyone has finished when the solo call begins. Until
// then, nobody scans B above it.
AfterSoloCall CycleSearch::follow_solo_calls() {
    const Workload& workload = decisions_.workload();
    const Abstraction system(decisions_, workload.graphs(), workload.callers(), 1);
    AfterSoloCall found;
    const auto successors = [&](const State& from, std::vector<Transition>& out) {
        if (from.solo != 0) {
            system.successors(from, lowest(from.solo), out);
            for (const auto& [to, label] : out) {
                if (!label.returns) continue;
                found.all_published = found.all_published && to.published == to.pending;
                found.nothing_ahead = found.nothing_ahead && has_nothing_ahead(to);
            }
            std::erase_if(out, [](const Transition& next) { return next.label.returns; });
            return;
        }
        const bool may_begin = from.floor != State::Floor::open ||
                               std::ranges::any_of(from.processes, has_finished_floor);
        for (std::size_t p = 0; p < workload.processes(); ++p) {
            const Phase phase = from.processes[p].phase;
            if (phase != Phase::scanning_candidates) system.successors(from, p, out);
            if (phase != Phase::idle || !may_begin) continue;
            State alone = from;
            alone.solo = command_of(p);
            alone.established = from.pending;
            system.successors(alone, p, out);
        }
    };
    std::vector<State> first = system.states_without_rounds();
    for (State& state : first) state.established = 0;
    first.push_back(system.initial());
    StateGraph graph(first, successors, decisions_.budget());
    graph.explore();
    return graph.is_complete() ? found : AfterSoloCall{false, false};
}

}  // namespace confree::check::detail::proofs
