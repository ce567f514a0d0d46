#include "decisions.hpp"

#include <fmt/format.h>

#include <any>
#include <bit>

namespace confree::check::detail::proofs {

const StepFunctions& Decisions::steps_of(const Target& target) {
    if (const auto* steps = std::any_cast<StepFunctions>(&target.decisions)) return *steps;
    throw InputError(fmt::format(
        "prove cannot model the target {}{}{}: it knows only the rounds of weak and helping, with "
        "calls that never run out of memory. explore checks step bounds for any target",
        target.name, target.object.empty() ? "" : " on ", target.object));
}

void refuse_as_unsafe(const std::string& what) {
    throw InputError(fmt::format(
        "prove cannot model this code, since {}. Its proofs rest on the chain of commits (Lemma "
        "A.1), which that may break. explore looks for such a failure",
        what));
}

Decisions::Decisions(const Target& target, const Workload& workload, Budget& budget)
    : steps_(steps_of(target)), workload_(workload), budget_(budget) {
    for (const ConflictGraph graph : workload.graphs())
        traces_[graph] = std::make_unique<ShortTraces>(workload.callers(), graph);
    learn_publication();
    learn_resumption(target.model->initial);
    learn_helping();
}

/// Returns the answer in setting 0. The first questions are put in all settings, and later ones in
/// ever fewer, so that a large proof does not spend its time here.
template <class Ask>
auto Decisions::in_several_settings(const char* decision, std::uint64_t& asked, const Ask& ask) {
    const auto answer = ask(0);
    const std::size_t others = ++asked <= 512    ? Setting::count - 1
                               : asked <= 20'000 ? 3
                               : asked % 16 == 0 ? 1
                                                 : 0;
    for (std::size_t i = 0; i < others; ++i) {
        budget_.tick();
        if (ask(1 + (7 * asked + i) % (Setting::count - 1)) != answer && inconsistency_.empty())
            inconsistency_ = decision;
    }
    return answer;
}

void Decisions::learn_publication() {
    for (const bool holds : {false, true}) {
        std::uint64_t asked = 0;
        publishes_[holds ? 1 : 0] =
            in_several_settings("whether it writes to S", asked, [&](std::size_t) {
                if (steps_.publishes(holds, false))
                    refuse_as_unsafe("it writes an adopted trace to S");
                return steps_.publishes(holds, true);
            });
    }
    if (!helping() && publishes(false))
        refuse_as_unsafe("a call returns on a trace that lacks its command");
}

void Decisions::learn_resumption(const Machine& initial) {
    const ConflictGraph graph = workload_.graphs().front();
    const ShortTraces& short_traces = traces(graph);
    const std::size_t caller = lowest(workload_.callers());
    // The process holds one command more than S, so the two positions can be told apart.
    const auto takes_latest = [&](std::size_t index, int order) {
        const Setting setting(workload_, short_traces, graph, index);
        const auto round = [&](int side) {
            return setting.round() + 1 + (side > 0 ? index + 1 : 0);
        };
        const RealPosition own{round(-order),
                               setting.real(short_traces.over(command_of(caller)).back())};
        const RealPosition latest{round(order), setting.real(empty_trace)};
        RealRounds rounds(workload_.processes(), initial);
        const std::size_t writer = index % workload_.processes();
        rounds.position(writer) = latest;
        rounds.publish(writer);
        RealPosition at = own;
        steps_.resume(rounds, at);
        const auto is_at = [&](const RealPosition& place) {
            return at.round == place.round && at.trace == place.trace;
        };
        if (!is_at(own) && !is_at(latest))
            refuse_as_unsafe(
                "a call may begin with the trace of one round and the number of another");
        // In Algorithm 1, S is never behind a process that is between two calls.
        if (order < 0 && is_at(latest))
            refuse_as_unsafe("a call may go back to a round that its process has left");
        return is_at(latest);
    };
    const auto learn = [&](int order) {
        std::uint64_t asked = 0;
        return in_several_settings("where a call begins", asked,
                                   [&](std::size_t index) { return takes_latest(index, order); });
    };
    resumes_if_later_ = learn(1);
    resumes_if_level_ = learn(0);
    if (helping()) learn(-1);
}

void Decisions::learn_helping() {
    const Commands callers = workload_.callers();
    always_helped_ = helping() ? callers : 0;
    never_helped_ = callers;
    for (const ConflictGraph graph : workload_.graphs()) {
        for (const TraceId trace : traces(graph).over(callers)) {
            const Commands held = traces(graph).commands(trace);
            for (Commands rest = callers; rest != 0; rest &= rest - 1) {
                const std::size_t self = lowest(rest);
                const Commands visible = helping() ? callers : command_of(self);
                for_each_subset(visible & ~held, [&](Commands missing) {
                    const Commands proposed =
                        traces(graph).commands(proposal(graph, self, trace, missing));
                    always_helped_ &= proposed | ~missing;
                    never_helped_ &= ~(proposed & missing) | command_of(self);
                });
            }
        }
    }
}

TraceId Decisions::proposal(ConflictGraph graph, std::size_t self, TraceId trace,
                            Commands missing) {
    const std::uint32_t key = graph << 24 | self << 16 | trace << 8 | missing;
    if (const auto known = proposals_.find(key); known != proposals_.end()) return known->second;
    const ShortTraces& short_traces = traces(graph);
    const Commands visible = short_traces.commands(trace) | missing;
    const auto ask = [&](std::size_t index) {
        const Commands committed = (command_of(self) | index / 3) & workload_.callers() & ~visible;
        const Setting setting(workload_, short_traces, graph, index, committed);
        RealTrace real = setting.real(trace);
        steps_.extend(setting.command(self), real, setting.announcements(visible));
        const TraceId proposed = setting.abstract(real);
        if (proposed == no_trace || !short_traces.prefixes(proposed)[trace])
            refuse_as_unsafe("a proposal may repeat a command, or drop part of the last output");
        return proposed;
    };
    return proposals_[key] = in_several_settings("what it proposes", proposals_asked_, ask);
}

Decisions::Passage Decisions::pass(ConflictGraph graph, std::size_t self, const Entries& inputs,
                                   Entries candidates) {
    candidates[self] = Entry();  // It follows from the inputs.
    const auto key = std::bit_cast<std::uint64_t>(std::array{inputs, candidates});
    auto& known = passages_[graph][self];
    if (const auto found = known.find(key); found != known.end()) return found->second;
    budget_.tick();
    const auto ask = [&](std::size_t index) {
        const auto made =
            settings_.try_emplace({graph, index}, workload_, traces(graph), graph, index);
        return ask_gca(made.first->second, self, inputs, candidates);
    };
    return known[key] = in_several_settings("what it makes of a round", passages_asked_, ask);
}

Decisions::Passage Decisions::ask_gca(const Setting& setting, std::size_t self,
                                      const Entries& inputs, const Entries& candidates) const {
    std::array<RealTrace, most_processes> a;
    std::array<RealCandidate, most_processes> b;
    ScriptedRound round;
    round.inputs.view.resize(workload_.processes());
    round.candidates.view.resize(workload_.processes());
    for (std::size_t p = 0; p < workload_.processes(); ++p) {
        if (inputs[p].written()) round.inputs.view[p] = &(a[p] = setting.real(inputs[p].trace()));
        if (candidates[p].written())
            round.candidates.view[p] =
                &(b[p] = {setting.real(candidates[p].trace()), candidates[p].flag()});
    }
    RealPosition at{setting.round(), a[self]};
    const bool committed = steps_.advance(round, self, at);
    if (round.proposals != 1 || !round.inputs.own || !round.candidates.own ||
        round.round != setting.round() + 1 || at.round != round.round ||
        *round.inputs.own != a[self])
        refuse_as_unsafe("it does not simply propose its trace to the next round");
    if (at.trace != round.outcome.value || (committed && !round.outcome.committed))
        refuse_as_unsafe("it does not go on with the output that a round has given it");
    const Passage passage{
        Entry(setting.abstract(round.candidates.own->trace), round.candidates.own->compatible),
        Entry(setting.abstract(at.trace), committed)};
    if (passage.candidate.trace() == no_trace || passage.output.trace() == no_trace)
        refuse_as_unsafe("its GCA may repeat a command, or drop one that all inputs begin with");
    return passage;
}

}  // namespace confree::check::detail::proofs
