#include "whole_rounds.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <set>

namespace confree::check::detail::proofs {
namespace {

/// Per process, the entries that its scan of one snapshot sees.
using Views = std::array<Commands, most_processes>;

std::vector<std::size_t> members(Commands set) {
    std::vector<std::size_t> all;
    for (; set != 0; set &= set - 1) all.push_back(lowest(set));
    return all;
}

/// Each view has its own entry, and of any two, one contains the other.
std::vector<Views> all_views(Commands participants) {
    std::vector<Views> all(1);
    for (const std::size_t p : members(participants)) {
        for (const Views& so_far : std::exchange(all, {})) {
            for_each_subset(participants, [&](Commands view) {
                const auto nests = [&](Commands other) {
                    return (view & ~other) == 0 || (other & ~view) == 0;
                };
                if (has(view, p) && std::ranges::all_of(so_far, nests))
                    all.emplace_back(so_far)[p] = view;
            });
        }
    }
    return all;
}

/// Every way to give each participant one of its choices.
std::vector<Entries> all_inputs(Commands participants, const auto& choices_of) {
    std::vector<Entries> all(1);
    for (const std::size_t p : members(participants)) {
        const auto choices = choices_of(p);
        for (const Entries& so_far : std::exchange(all, {})) {
            for (const TraceId trace : choices) all.emplace_back(so_far)[p] = Entry(trace);
        }
    }
    return all;
}

/// A round in which all participants have written their candidates. That may be taken to come
/// before any scan of B, and so those scans may see any nested views.
class HalfRound {
public:
    HalfRound(Decisions& decisions, ConflictGraph graph, const Entries& inputs, const Views& views)
        : decisions_(decisions), graph_(graph), inputs_(inputs), views_(views) {
        decisions.budget().tick();
        for (std::size_t p = 0; p < most_processes; ++p) {
            if (views[p] != 0)
                candidates_[p] = decisions.candidate(graph, p, seen_through(inputs, views[p]));
        }
    }

    [[nodiscard]] Entry candidate(std::size_t p) const { return candidates_[p]; }
    Entry output(std::size_t p, Commands view) {
        Entry& known = outputs_[p][view];
        if (!known.written())
            known = decisions_.output(graph_, p, seen_through(inputs_, views_[p]),
                                      seen_through(candidates_, view));
        return known;
    }

private:
    Decisions& decisions_;
    ConflictGraph graph_;
    const Entries& inputs_;
    const Views& views_;
    Entries candidates_;
    std::array<std::array<Entry, 1U << most_processes>, most_processes> outputs_;
};

void check_outputs(const ShortTraces& traces, const std::vector<std::size_t>& participants,
                   const ShortTraces::Set& common, HalfRound& round, const Views& views) {
    for (const std::size_t p : participants) {
        const Entry own = round.output(p, views[p]);
        if ((common & ~(traces.prefixes(own.trace()) & traces.prefixes(round.candidate(p).trace())))
                .any())
            refuse_as_unsafe("its GCA may drop a command that all inputs begin with");
        if (!own.flag()) continue;
        for (const std::size_t q : participants) {
            const TraceId other = round.output(q, views[q]).trace();
            if (!traces.prefixes(other)[own.trace()])
                refuse_as_unsafe("an output of its GCA may not extend a commit");
            if ((views[p] & ~views[q]) == 0 && other != own.trace()) {
                throw InputError(
                    "prove cannot model this code, since in its GCA a process that scans B after a "
                    "commit may get a longer trace than the committed one");
            }
        }
    }
}

void check_rounds_of(Decisions& decisions, ConflictGraph graph, Commands participants) {
    const ShortTraces& traces = decisions.traces(graph);
    const std::vector<Views> views = all_views(participants);
    const std::vector<std::size_t> processes = members(participants);
    for (const Entries& inputs :
         all_inputs(participants, [&](std::size_t) { return traces.over(participants); })) {
        ShortTraces::Set common = ShortTraces::Set().set();
        for (const std::size_t p : processes) common &= traces.prefixes(inputs[p].trace());
        for (const Views& of_inputs : views) {
            HalfRound round(decisions, graph, inputs, of_inputs);
            for (const Views& of_candidates : views)
                check_outputs(traces, processes, common, round, of_candidates);
        }
    }
}

/// The end of a run in which no call returns.
struct Standstill {
    ConflictGraph graph;
    Commands pending;
    Commands committed;  ///< Those of the pending commands that were committed before it.
    Commands moving;     ///< The processes that have not crashed.
};

class RoundByRound {
public:
    RoundByRound(Decisions& decisions, const Standstill& run)
        : decisions_(decisions),
          run_(run),
          traces_(decisions.traces(run.graph)),
          processes_(members(run.moving)),
          views_(all_views(run.moving)) {}

    /// Whether there is an endless sequence of rounds, after none of which a call returns.
    bool can_go_on() {
        std::map<std::uint32_t, std::set<std::uint32_t>> next;
        const auto proposals_of = [&](std::size_t p) {
            std::set<TraceId> all;
            for (const TraceId trace : traces_.over(run_.pending & ~run_.committed))
                all.insert(proposal(p, trace));
            return all;
        };
        for (const Entries& inputs : all_inputs(run_.moving, proposals_of))
            next[std::bit_cast<std::uint32_t>(inputs)] = after(inputs);
        // What is left once all dead ends are gone leads to a cycle.
        for (std::size_t before = 0; before != next.size();) {
            before = next.size();
            for (auto& [inputs, later] : next)
                std::erase_if(later, [&](std::uint32_t state) { return !next.contains(state); });
            std::erase_if(next, [](const auto& state) { return state.second.empty(); });
        }
        return !next.empty();
    }

private:
    TraceId proposal(std::size_t p, TraceId trace) {
        const Commands visible = decisions_.helping() ? run_.pending : command_of(p);
        return decisions_.proposal(run_.graph, p, trace,
                                   visible & ~run_.committed & ~traces_.commands(trace));
    }

    [[nodiscard]] bool leads_to_return(std::size_t p, Entry output) const {
        const Commands held = traces_.commands(output.trace()) | run_.committed;
        return output.flag() && decisions_.publishes(has(held, p)) && (held & run_.moving) != 0;
    }

    /// The inputs of the next round, for each way in which this one lets no call return.
    std::set<std::uint32_t> after(const Entries& inputs) {
        decisions_.budget().count_state();
        std::set<std::uint32_t> found;
        for (const Views& of_inputs : views_) {
            HalfRound round(decisions_, run_.graph, inputs, of_inputs);
            for (const Views& views : views_) {
                const auto returns = [&](std::size_t p) {
                    return leads_to_return(p, round.output(p, views[p]));
                };
                if (std::ranges::any_of(processes_, returns)) continue;
                Entries next;
                for (const std::size_t p : processes_)
                    next[p] = Entry(proposal(p, round.output(p, views[p]).trace()));
                found.insert(std::bit_cast<std::uint32_t>(next));
            }
        }
        return found;
    }

    Decisions& decisions_;
    Standstill run_;
    const ShortTraces& traces_;
    std::vector<std::size_t> processes_;
    std::vector<Views> views_;
};

/// Whether a run that breaks the goal has only finitely many returns.
bool returns_come_to_an_end(const Decisions& decisions, const Goal& goal) {
    const Workload& workload = decisions.workload();
    const bool always_conflict = workload.graphs().front() == pairs_within(workload.callers());
    const bool never_conflict = workload.graphs().back() == 0;
    if (!goal.everyone || goal.premise == Premise::victim_alone) return true;
    // Then no other process takes a step beside the victim.
    if (always_conflict &&
        (goal.premise == Premise::no_conflicts || goal.premise == Premise::no_rival_steps))
        return true;
    return decisions.always_helped() == workload.callers() &&
           (never_conflict || goal.premise == Premise::no_conflicts);
}

bool fits(const Goal& goal, const Standstill& run) {
    const auto has_no_rival = [&](std::size_t victim) {
        return (run.graph & pairs_within(run.moving) &
                ~pairs_within(run.moving & ~command_of(victim))) == 0;
    };
    switch (goal.premise) {
        case Premise::victim_alone: return std::has_single_bit(run.moving);
        case Premise::no_conflicts: return !any_conflict(run.graph, run.pending);
        case Premise::no_rival_steps: return std::ranges::any_of(members(run.moving), has_no_rival);
        default: return true;
    }
}

}  // namespace

void check_rounds(Decisions& decisions) {
    const Commands callers = decisions.workload().callers();
    const int most = std::min(std::popcount(callers), 3);
    for_each_subset(callers, [&](Commands participants) {
        if (std::popcount(participants) != most) return;
        for (const ConflictGraph graph : decisions.workload().graphs_among(participants))
            check_rounds_of(decisions, graph, participants);
    });
}

bool prove_round_by_round(Decisions& decisions, const Goal& goal) {
    if (!returns_come_to_an_end(decisions, goal)) return false;
    std::vector<Standstill> runs;
    for_each_subset(decisions.workload().callers(), [&](Commands pending) {
        for (const ConflictGraph graph : decisions.workload().graphs_among(pending)) {
            for_each_subset(pending, [&](Commands committed) {
                for_each_subset(pending, [&](Commands moving) {
                    const Standstill run{graph, pending, committed, moving};
                    if (moving != 0 && fits(goal, run)) runs.push_back(run);
                });
            });
        }
    });
    // Four commands that conflict have 65 traces, and so too many inputs for several processes.
    const auto is_too_large = [](const Standstill& run) {
        const Commands open = run.pending & ~run.committed;
        return std::popcount(open) > 3 && !std::has_single_bit(run.moving) &&
               any_conflict(run.graph, open);
    };
    std::ranges::reverse(runs);  // The small ones first.
    return std::ranges::none_of(runs, is_too_large) &&
           std::ranges::none_of(runs, [&](const Standstill& run) {
               return RoundByRound(decisions, run).can_go_on();
           });
}

}  // namespace confree::check::detail::proofs
