// The bounded conflict-free universal construction (Section 7); see docs/universal.md.
#pragma once

#include <confree/contention.hpp>
#include <confree/detail/bounded/buffer_pools.hpp>
#include <confree/detail/bounded/interval.hpp>
#include <confree/detail/bounded/mailboxes.hpp>
#include <confree/detail/bounded/participant.hpp>
#include <confree/detail/bounded/replicas.hpp>
#include <confree/detail/gca_rules.hpp>
#include <confree/memory.hpp>
#include <confree/process.hpp>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace confree {
namespace detail {

/// The sizes of the construction, and the lines of Algorithm 3 that it keeps as they are.
struct BoundedSteps {
    /// Rounds, sequence numbers and trace lengths count on from here.
    static constexpr std::uint64_t origin = 0;
    /// How many announcements share one sweep over the readers' hazard pointers.
    static constexpr std::size_t announcements_per_sweep = 16;
    /// When a checkpoint is due.
    using Interval = bounded::CopyCostInterval<>;

    /// Line 8: r ← r + 1.
    static std::uint64_t next_round(const auto& gca) { return gca.position().round + 1; }

    /// Line 11: the decisions of Algorithm 2, and its flag c.
    using Rules = GcaRules;
    static bool commits(auto& gca) { return Rules::commits(gca); }

    /// ret*(op, prefix), for an operation that changes nothing. `state` has that prefix applied.
    static decltype(auto) read(auto& state, const auto& op, const auto& /*prefix*/) {
        return state.apply(op);
    }
};

}  // namespace detail

/// Linearizable. Once no pending calls conflict, every process finishes. Neither its memory nor the
/// cost of a call grows with the number of calls. An operation for which `Object::reads_only` holds
/// is answered from the caller's own copy, without a round.
///
/// What `apply` throws reaches that operation's caller. If a copy or an allocation throws instead,
/// the call takes effect at most once, and before any later call with the same index. That includes
/// std::bad_alloc from `apply`, so an operation that always throws it must throw something else.
template <SequentialObject Object, MemoryPolicy Memory = AtomicMemory,
          ContentionManager Manager = Backoff, class Steps = detail::BoundedSteps>
class Universal {
public:
    using Op = typename Object::Op;
    using Result = typename Object::Result;

    explicit Universal(std::size_t processes, Object initial = Object())
        : announced_(detail::checked_count(processes), Steps::announcements_per_sweep),
          inputs_(processes),
          candidates_(processes),
          replicas_(processes, std::move(initial)),
          mailboxes_(processes) {
        locals_.reserve(processes);
        for (ProcessId p = 0; p < processes; ++p) {
            locals_.push_back(std::make_unique<Local>(p, *this));
        }
    }
    Universal(const Universal&) = delete;
    Universal& operator=(const Universal&) = delete;

    auto process(ProcessId index) {
        return Process<Universal>(*this, detail::checked_index(index, locals_.size()));
    }

private:
    friend Process<Universal>;

    // A call announces its command in M, and then takes turns until a response is in its mailbox. A
    // turn catches up with S, reads M, and runs one round of GCA. Whoever commits in that round
    // applies the commands, sends their responses, and writes S.
    //
    // The invariant that bounds memory: a call returns only once its command is in S. So each
    // process has at most one command outside S, and every trace in a round is a committed prefix
    // followed by at most n commands.

    /// A process that runs alone catches up at its second try, if not at its first.
    static constexpr unsigned read_tries = 2;

    using Response = detail::bounded::Response<Object>;
    using Announcement =
        typename Memory::template Plain<std::optional<detail::bounded::Command<Object>>>;

    struct alignas(64) Local {
        Local(ProcessId self, Universal& owner)
            : gca(self, owner.replicas_.prefix(self), owner.inputs_, owner.candidates_),
              manager(self) {}

        detail::bounded::Participant<Object, Memory, Steps> gca;
        Manager manager;
        std::uint64_t sequence = Steps::origin;
        bool pending = false;
        detail::Occupancy occupancy;
    };

    detail::Occupancy& occupancy(ProcessId self) { return locals_[self]->occupancy; }

    Result invoke(ProcessId self, const Op& op) {
        Local& me = *locals_[self];
        // An exception ended the last call, but others may have seen its command.
        if (me.pending) complete(self, me, nullptr);
        if constexpr (DeclaresReads<Object>) {
            // Every call that has returned is in S, and so is all that an earlier read has seen. If
            // commits keep a read from catching up, it becomes a command, which they then help.
            for (unsigned tries = 0; tries < read_tries && Object::reads_only(op); ++tries) {
                if (replicas_.catch_up(self)) return replicas_.read(self, op);
            }
        }
        return complete(self, me, &op).take();
    }

    /// M[i] ← cmd.
    void announce(ProcessId self, Local& me, const Op& op) {
        announced_.next_buffer(self).write().emplace(op, self, me.sequence + 1);
        me.pending = true;
        announced_.publish(self, label(++me.sequence));
    }

    /// Announces `op`, unless that is null, and runs rounds until the pending call has its
    /// response.
    ///
    /// `flatten` compiles the whole path of an uncontended update into this function, so that its
    /// values stay in registers. Functions off that path, and those with much code for little work,
    /// are `noinline` to keep builds quick.
    [[gnu::flatten, gnu::noinline]] Response& complete(ProcessId self, Local& me, const Op* op) {
        if (op != nullptr) announce(self, me, *op);
        for (std::uint64_t attempt = 0;; ++attempt) {
            Response* response = me.manager.pause(attempt) ? receive(self, me) : nullptr;
            if (response == nullptr) {
                take_turn(self, me);
                response = receive(self, me);
            }
            if (response != nullptr) return *response;
        }
    }

    /// At most one round. It is cut short only because some other process has got further.
    void take_turn(ProcessId self, Local& me) {
        if (!replicas_.catch_up(self)) return;
        replicas_.make_room(self);
        me.gca.rebase();
        if (me.gca.prefix().applied[self] == me.sequence) return;
        for (ProcessId p = 0; p < locals_.size(); ++p) read_announcement(self, me, p);
        if (!me.gca.advance()) return;
        const auto& [round, suffix] = me.gca.position();
        replicas_.commit(self, round, suffix, me.gca.frontier(), mailboxes_);
    }

    /// Learns p's first command past the prefix. If p has replaced it, it is in S and needs no
    /// help.
    void read_announcement(ProcessId self, Local& me, ProcessId p) {
        const std::uint64_t wanted = me.gca.prefix().applied[p] + 1;
        if (me.gca.frontier().knows(p, me.gca.prefix())) return;
        const auto version = announced_.version(p);
        if (announced_.label_of(version) != label(wanted)) return;
        announced_.read(self, p, version, [&](const Announcement& announcement) {
            const auto& command = announcement.read();
            if (command && command->sequence == wanted) me.gca.frontier().learn(*command);
        });
    }

    /// The response to the pending call, if some process has sent it and then written S.
    Response* receive(ProcessId self, Local& me) {
        ProcessId sender = self;
        do {
            Response* response = mailboxes_.find(self, me.sequence, sender);
            if (response && replicas_.published(sender) >= response->length) {
                me.pending = false;
                me.manager.finished(sender != self);
                return response;
            }
            if (++sender == locals_.size()) sender = 0;
        } while (sender != self);
        return nullptr;
    }

    /// The low bits of a sequence number. With them in its version, a reader can skip an
    /// announcement that it does not want without setting a hazard pointer.
    static std::uint32_t label(std::uint64_t sequence) {
        return static_cast<std::uint32_t>(sequence);
    }

    detail::bounded::BufferPools<Announcement, Memory> announced_;  // M
    detail::bounded::Slots<Memory> inputs_;                         // A
    detail::bounded::Slots<Memory> candidates_;                     // B
    detail::bounded::Replicas<Object, Memory, Steps> replicas_;     // S
    detail::bounded::Mailboxes<Object, Memory> mailboxes_;
    std::vector<std::unique_ptr<Local>> locals_;
};

}  // namespace confree
