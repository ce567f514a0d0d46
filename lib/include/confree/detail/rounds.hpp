// What Algorithms 1 and 3 have in common: the GCA objects, the array S, and each process's locals.
#pragma once

#include <confree/detail/replica.hpp>
#include <confree/detail/snapshot_sequence.hpp>
#include <confree/gca.hpp>

#include <cstddef>
#include <cstdint>
#include <forward_list>
#include <stdexcept>
#include <utility>
#include <vector>

namespace confree::detail {

/// The paper's pair (r, s).
template <class Object>
struct Position {
    Round round = 0;
    CommandTrace<Object> trace;
};

/// The steps that both algorithms take. Line numbers are those of Algorithm 1.
struct RoundSteps {
    /// Lines 7 and 8.
    template <class Object>
    static void append(CommandTrace<Object>& trace, const Command<Object>& command) {
        if (!trace.contains(command)) trace.append(command);
    }

    /// Lines 6 and 9: proposes to the next round and moves on to its output. True if that is
    /// committed.
    template <class Rounds, class Object>
    static bool advance(Rounds& rounds, ProcessId self, Position<Object>& at) {
        auto [output, committed] = rounds.propose(++at.round, self, at.trace);
        at.trace = std::move(output);
        return committed;
    }
};

/// The GCA of round r is entry r of two sequences of snapshots. Nothing is freed before the
/// construction is, so a trace in a register may point to any process's commands and blocks.
template <class Object, class Memory>
class Rounds {
public:
    struct alignas(64) Local {
        explicit Local(const Object& initial) : replica(initial) {}

        Position<Object> at;
        std::uint64_t sequence = 0;
        bool calling = false;
        Occupancy occupancy;
        Replica<Object> replica;
        std::forward_list<Command<Object>> commands;
        std::forward_list<typename CommandTrace<Object>::Block> blocks;
    };

    Rounds(std::size_t processes, Object initial)
        : initial_(std::move(initial)),
          inputs_(checked_count(processes)),
          candidates_(processes),
          committed_(processes) {
        locals_.reserve(processes);
        for (ProcessId p = 0; p < processes; ++p) locals_.emplace_back(initial_);
    }
    Rounds(const Rounds&) = delete;
    Rounds& operator=(const Rounds&) = delete;

    [[nodiscard]] std::size_t processes() const { return committed_.size(); }
    Position<Object>& position(ProcessId self) { return locals_[self].at; }
    Occupancy& occupancy(ProcessId self) { return locals_[self].occupancy; }

    // A process that left a round half done has no output to carry on from: it has crashed.
    const Command<Object>& begin_call(ProcessId self, const typename Object::Op& op) {
        Local& me = locals_[self];
        if (me.calling) throw std::logic_error("confree: this process's last call never ended");
        const auto& command = me.commands.emplace_front(Command<Object>{op, self, ++me.sequence});
        me.calling = true;
        return command;
    }

    typename Object::Result end_call(const Command<Object>& command,
                                     const CommandTrace<Object>& trace) {
        Local& me = locals_[command.process];
        me.calling = false;
        return me.replica.respond(trace, command).get();
    }

    template <class Steps = GcaSteps>
    Outcome<CommandTrace<Object>> propose(Round round, ProcessId self,
                                          const CommandTrace<Object>& trace) {
        return detail::propose<Steps>(SnapshotAt<Inputs>{inputs_, round},
                                      SnapshotAt<Candidates>{candidates_, round}, self, trace);
    }

    /// S[i] ← (r, s).
    void publish(ProcessId self) {
        Local& me = locals_[self];
        me.at.trace.share(me.blocks, processes());
        committed_[self].write(me.at);
    }

    /// The pair in S with the highest round. Among equals, the lowest process wins.
    [[nodiscard]] const Position<Object>& latest() const {
        const Position<Object>* best = &start_;
        for (const auto& entry : committed_) {
            const auto* seen = entry.read();
            if (seen && seen->round > best->round) best = seen;
        }
        return *best;
    }

private:
    using Inputs = SnapshotSequence<CommandTrace<Object>, Memory>;
    using Candidates = SnapshotSequence<Candidate<CommandTrace<Object>>, Memory>;

    const Object initial_;
    const Position<Object> start_{};
    Inputs inputs_;
    Candidates candidates_;
    std::vector<Register<Position<Object>, Memory>> committed_;
    std::vector<Local> locals_;
};

}  // namespace confree::detail
