#include "abstraction.hpp"

#include <algorithm>

namespace confree::check::detail::proofs {
namespace {

using Floor = State::Floor;

bool is_in_round(Phase phase) {
    return phase >= Phase::scanning_inputs && phase <= Phase::scanning_candidates;
}

/// Forgets so many rounds, and where those processes are that have not finished them.
void raise_floor(State& state, std::size_t rise) {
    for (std::size_t r = 0; r < largest_window; ++r)
        state.rounds[r] = r + rise < largest_window ? state.rounds[r + rise] : AbstractRound();
    for (AbstractProcess& process : state.processes) {
        process.round = static_cast<std::int8_t>(process.round - static_cast<int>(rise));
        if (process.round >= 0) continue;
        process.round = AbstractProcess::behind;
        process.trace = empty_trace;
        if (process.phase == Phase::proposing || is_in_round(process.phase))
            process = {Phase::lagging};
    }
    state.floor = Floor::open;
}

/// Extends F by that trace. False if some trace that is kept does not begin with it.
bool commit(State& state, const ShortTraces& traces, TraceId trace) {
    bool is_prefix = true;
    const auto cut = [&](TraceId whole) {
        const TraceId rest = traces.after(trace, whole);
        is_prefix = is_prefix && rest != no_trace;
        return rest;
    };
    for (AbstractRound& round : state.rounds) {
        for (Entries* entries : {&round.inputs, &round.candidates}) {
            for (Entry& entry : *entries) {
                if (entry.written()) entry = Entry(cut(entry.trace()), entry.flag());
            }
        }
    }
    for (AbstractProcess& process : state.processes) {
        if (process.round >= 0 && !is_in_round(process.phase)) process.trace = cut(process.trace);
    }
    state.committed |= traces.commands(trace);
    return is_prefix;
}

}  // namespace

/// Makes the transitions of one process from one state.
class Abstraction::Mover {
public:
    Mover(const Abstraction& system, const State& from, std::size_t self,
          std::vector<Transition>& out)
        : system_(system),
          decisions_(system.decisions_),
          traces_(decisions_.traces(from.graph)),
          from_(from),
          me_(from.processes[self]),
          self_(self),
          own_(command_of(self)),
          out_(out) {}

    void move() {
        switch (me_.phase) {
            case Phase::idle: return invoke();
            case Phase::resuming: return add(resumed(from_));
            case Phase::proposing: return propose();
            case Phase::scanning_inputs: return scan_inputs();
            case Phase::writing_candidate: return write_candidate();
            case Phase::scanning_candidates: return scan_candidates();
            case Phase::publishing: return publish();
            case Phase::checking:
                return has(from_.published, self_) ? finish_call(from_) : add(looping(from_));
            case Phase::lagging:
                return from_.floor == Floor::open ? leave_open_round() : leave_committed_round();
        }
    }

private:
    void add(State to, Label label = {}) {
        // A position that the next read of S is sure to replace need not be kept.
        for (AbstractProcess& process : to.processes) {
            const bool is_level = to.floor == Floor::published && process.round == 0;
            if (process.phase <= Phase::resuming && decisions_.resumes_if_later() &&
                (!decisions_.helping() || (is_level && decisions_.resumes_if_level())))
                process = {process.phase};
            if (process.phase == Phase::publishing) process.seen &= to.pending & ~to.published;
        }
        label.process = static_cast<std::uint8_t>(self_);
        label.phase = me_.phase;
        out_.push_back({to, label});
    }

    /// The process goes on to its next round.
    [[nodiscard]] State looping(State to) const {
        AbstractProcess& me = to.processes[self_];
        me.phase = me.round == AbstractProcess::behind ? Phase::lagging : Phase::proposing;
        return to;
    }

    [[nodiscard]] State resumed(State to) const {
        AbstractProcess& me = to.processes[self_];
        const bool takes = me.round == 0 ? decisions_.resumes_if_level()
                                         : me.round < 0 && decisions_.resumes_if_later();
        if (to.floor == Floor::published && takes) me = {Phase::proposing, 0};
        return looping(to);
    }

    /// The process has left a round with an output that it does not write to S.
    [[nodiscard]] State adopting(State to) const {
        to.processes[self_].phase = Phase::checking;
        return decisions_.helping() ? to : looping(to);
    }

    [[nodiscard]] State publishing(State to, Commands held) const {
        to.processes[self_].phase = Phase::publishing;
        to.processes[self_].seen = decisions_.helping() ? held : 0;
        return to;
    }

    [[nodiscard]] bool publishes(Commands held) const {
        return decisions_.publishes((held & own_) != 0);
    }

    void invoke() {
        if (!has(system_.callers_, self_)) return;
        State to = from_;
        to.pending |= own_;
        to.processes[self_].phase = Phase::resuming;
        for (const ConflictGraph graph : system_.graphs_) {
            if (any_conflict(graph ^ from_.graph, from_.pending) ||
                system_.canonical_[graph][to.pending] != graph)
                continue;
            to.graph = graph;
            add(decisions_.helping() ? to : resumed(to));
        }
    }

    void propose() {
        State to = from_;
        const std::uint8_t rise = me_.round == static_cast<int>(system_.window_) ? 1 : 0;
        if (rise != 0) raise_floor(to, rise);
        AbstractProcess& me = to.processes[self_];
        me = {Phase::scanning_inputs, me.round};
        const Commands visible = decisions_.helping() ? from_.pending : own_;
        const Commands missing = visible & ~from_.committed & ~traces_.commands(me_.trace);
        const Commands sure = missing & (from_.established | own_);
        ShortTraces::Set proposed;
        for_each_subset(missing & ~sure, [&](Commands others) {
            const TraceId input = decisions_.proposal(from_.graph, self_, me_.trace, sure | others);
            if (proposed[input]) return;
            to.rounds[me.round].inputs[self_] = Entry(input);
            add(to, {.guessed = proposed.any(), .rise = rise});
            proposed.set(input);
        });
    }

    void scan_inputs() {
        State to = from_;
        AbstractProcess& me = to.processes[self_];
        me.phase = Phase::writing_candidate;
        for (std::size_t p = 0; p < most_processes; ++p) {
            if (from_.rounds[me.round].inputs[p].written()) me.seen |= command_of(p);
        }
        add(to);
    }

    [[nodiscard]] Entries inputs_seen() const {
        return seen_through(from_.rounds[me_.round].inputs, me_.seen);
    }

    void write_candidate() {
        State to = from_;
        to.rounds[me_.round].candidates[self_] =
            decisions_.candidate(from_.graph, self_, inputs_seen());
        to.processes[self_].phase = Phase::scanning_candidates;
        add(to);
    }

    void scan_candidates() {
        const Entry output = decisions_.output(from_.graph, self_, inputs_seen(),
                                               from_.rounds[me_.round].candidates);
        const auto finished = static_cast<std::uint8_t>(me_.round + 1);
        State to = from_;
        to.processes[self_] = {Phase::checking, static_cast<std::int8_t>(finished), output.trace()};
        if (!output.flag() || !publishes(from_.committed | traces_.commands(output.trace())))
            return add(adopting(to));
        raise_floor(to, finished);
        to.floor = Floor::committed;
        if (!commit(to, traces_, output.trace()))
            refuse_as_unsafe("a later trace may not extend a commit");
        add(publishing(to, to.committed), {.rise = finished});
    }

    void publish() {
        State to = from_;
        to.published |= me_.seen;
        if (me_.round == 0) to.floor = Floor::published;
        to.processes[self_] = {Phase::checking, me_.round, me_.trace};
        decisions_.helping() ? add(to) : finish_call(to);
    }

    void finish_call(State to) {
        to.processes[self_].phase = Phase::idle;
        for (Commands* set : {&to.pending, &to.committed, &to.published, &to.established})
            *set &= ~own_;
        to.graph = system_.canonical_[to.graph][to.pending];
        add(to, {.returns = true});
    }

    /// The process finishes a round below the floor. It adopts, or commits some prefix of F.
    void leave_old_round() {
        add(adopting(from_), {.guessed = true});
        for_each_subset(from_.committed, [&](Commands held) {
            if (publishes(held)) add(publishing(from_, held), {.guessed = true});
        });
    }

    /// F was committed in the floor's round, so whoever finishes that round later comes out with F.
    void leave_committed_round() {
        leave_old_round();
        State to = from_;
        to.processes[self_].round = 0;
        // If committing would change nothing, a real process can surely do what is said here.
        const bool is_certain =
            decisions_.helping() ? from_.floor == Floor::published : !publishes(from_.committed);
        add(adopting(to), {.guessed = !is_certain});
        if (publishes(from_.committed)) add(publishing(to, from_.committed), {.guessed = true});
    }

    /// Nothing is known of the floor's round. So the process may adopt any trace there, and there
    /// or below it may commit whatever all later traces begin with.
    void leave_open_round() {
        leave_old_round();
        for (const TraceId trace : traces_.over(from_.pending & ~from_.committed)) {
            State to = from_;
            to.processes[self_] = {Phase::checking, 0, trace};
            add(adopting(to), {.guessed = true});
            to = from_;
            if (!commit(to, traces_, trace) || !publishes(to.committed)) continue;
            if (trace != empty_trace) add(publishing(to, to.committed), {.guessed = true});
            to.floor = Floor::committed;
            to.processes[self_].round = 0;
            add(publishing(to, to.committed), {.guessed = true});
        }
    }

    const Abstraction& system_;
    Decisions& decisions_;
    const ShortTraces& traces_;
    const State& from_;
    const AbstractProcess& me_;
    std::size_t self_;
    Commands own_;
    std::vector<Transition>& out_;
};

Abstraction::Abstraction(Decisions& decisions, std::vector<ConflictGraph> graphs, Commands callers,
                         std::size_t window)
    : decisions_(decisions), graphs_(std::move(graphs)), callers_(callers), window_(window) {
    for (const ConflictGraph graph : graphs_) {
        for_each_subset(callers, [&](Commands pending) {
            canonical_[graph][pending] = *std::ranges::find_if(graphs_, [&](ConflictGraph other) {
                return !any_conflict(graph ^ other, pending);
            });
        });
    }
}

// The empty trace counts as committed in round 0, and S begins with it.
State Abstraction::initial() const {
    State state{.graph = graphs_.front(), .floor = Floor::published};
    if (decisions_.resumes_if_later()) return state;
    for (AbstractProcess& process : state.processes) process.round = 0;
    return state;
}

State Abstraction::forget_rounds(State state) {
    raise_floor(state, largest_window + 1);
    state.established = state.pending;
    return state;
}

std::vector<State> Abstraction::states_without_rounds() const {
    std::vector<State> all;
    for_each_subset(callers_, [&](Commands pending) {
        for (const ConflictGraph graph : graphs_) {
            if (canonical_[graph][pending] != graph) continue;
            for_each_subset(pending, [&](Commands committed) {
                for_each_subset(decisions_.helping() ? committed : 0, [&](Commands published) {
                    all.push_back({{}, {}, graph, pending, committed, published, pending});
                });
            });
        }
    });
    for (std::size_t p = 0; p < most_processes; ++p) {
        for (const State& state : std::exchange(all, {})) {
            const auto add = [&](Phase phase, Commands seen = 0) {
                all.emplace_back(state).processes[p] = {.phase = phase, .seen = seen};
            };
            add(has(state.pending, p) ? Phase::lagging : Phase::idle);
            if (!decisions_.helping() && has(state.committed, p)) add(Phase::publishing);
            if (!decisions_.helping() || !has(state.pending, p)) continue;
            add(Phase::resuming);
            add(Phase::checking);
            for_each_subset(state.committed & ~state.published,
                            [&](Commands held) { add(Phase::publishing, held); });
        }
    }
    return all;
}

void Abstraction::successors(const State& state, std::size_t process,
                             std::vector<Transition>& out) const {
    Mover(*this, state, process, out).move();
}

}  // namespace confree::check::detail::proofs
