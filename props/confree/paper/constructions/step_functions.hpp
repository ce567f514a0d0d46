// The `Steps` of Algorithm 1 or 3 as plain functions, which the prover calls on inputs of its own.
#pragma once

#include <confree/check/cases/model.hpp>
#include <confree/check/simulator/memory.hpp>
#include <confree/detail/rounds.hpp>
#include <confree/paper/snapshots/observed.hpp>

#include <cstddef>
#include <optional>
#include <vector>

namespace confree::check::detail {

using RealCommand = confree::detail::Command<Machine>;
using RealTrace = confree::detail::CommandTrace<Machine>;
using RealCandidate = confree::detail::Candidate<RealTrace>;
using RealPosition = confree::detail::Position<Machine>;
using RealRounds = confree::detail::Rounds<Machine, Memory>;
using Announcements = std::vector<Register<const RealCommand*, Memory>>;

/// Stands in for the GCA objects. It runs Algorithm 2 for one process, whose two scans return what
/// the caller has put here, and it records what that process does.
struct ScriptedRound {
    template <class Steps = confree::detail::GcaSteps>
    Outcome<RealTrace> propose(confree::detail::Round entered, ProcessId self,
                               const RealTrace& trace) {
        ++proposals;
        round = entered;
        outcome = confree::detail::propose<Steps>(inputs, candidates, self, trace);
        return outcome;
    }

    template <class T>
    struct Snapshot {
        void write(ProcessId self, T value) { view[self] = &own.emplace(std::move(value)); }
        [[nodiscard]] const View<T>& scan(ProcessId /*self*/) const { return view; }

        View<T> view;
        std::optional<T> own;
    };

    Snapshot<RealTrace> inputs;
    Snapshot<RealCandidate> candidates;
    std::size_t proposals = 0;
    confree::detail::Round round = 0;
    Outcome<RealTrace> outcome;
};

/// `Target::decisions` holds one of these.
struct StepFunctions {
    bool helping;
    /// Reads S at the start of a call.
    void (*resume)(RealRounds& rounds, RealPosition& at);
    /// Turns the output of one round into the proposal for the next.
    void (*extend)(const RealCommand& own, RealTrace& trace, const Announcements& announced);
    bool (*advance)(ScriptedRound& round, ProcessId self, RealPosition& at);
    /// Whether the process writes an output to S. In Algorithm 1 it then returns.
    bool (*publishes)(bool holds_command, bool committed);
};

template <class Steps>
bool advance_by(ScriptedRound& round, ProcessId self, RealPosition& at) {
    return Steps::advance(round, self, at);
}

template <class Steps>
StepFunctions weak_step_functions() {
    return {false, [](RealRounds& rounds, RealPosition& at) { Steps::resume(rounds, at); },
            [](const RealCommand& own, RealTrace& trace, const Announcements& /*announced*/) {
                Steps::append(trace, own);
            },
            advance_by<Steps>,
            [](bool holds, bool committed) -> bool { return Steps::finished(holds, committed); }};
}

template <class Steps>
StepFunctions helping_step_functions() {
    return {true, [](RealRounds& rounds, RealPosition& at) { Steps::resume(at, rounds.latest()); },
            [](const RealCommand& own, RealTrace& trace, const Announcements& announced) {
                Steps::help(own.process, trace, announced);
            },
            advance_by<Steps>,
            [](bool /*holds*/, bool committed) -> bool { return Steps::publishes(committed); }};
}

}  // namespace confree::check::detail
