// The bounded conflict-free universal construction (Section 7); see docs/universal.md.
#pragma once

#include <confree/contention.hpp>
#include <confree/detail/bounded/participant.hpp>
#include <confree/detail/bounded/replicas.hpp>
#include <confree/detail/bounded/steps.hpp>
#include <confree/memory.hpp>
#include <confree/process.hpp>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace confree {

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
            // Commits that keep a read from catching up will take it along, once it is announced.
            for (unsigned tries = 0; Object::reads_only(op) && Steps::tries_to_read(tries);
                 ++tries) {
                if (Steps::is_current(replicas_, self)) return replicas_.read(self, op);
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
    /// An update that meets no other process is compiled as this one function, so that what its
    /// steps hand on stays in registers. To keep builds quick, the rest is `noinline`, and so is
    /// whatever has much code for little work.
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
            if (response && Steps::may_return(replicas_.published(sender), response->length)) {
                me.pending = false;
                me.manager.finished(sender != self);
                return response;
            }
            if (++sender == locals_.size()) sender = 0;
        } while (sender != self);
        return nullptr;
    }

    /// Enough of a sequence number to pass over most announcements without pinning them.
    static std::uint32_t label(std::uint64_t sequence) {
        return static_cast<std::uint32_t>(sequence);
    }

    detail::bounded::BufferPools<Announcement, Memory, Steps> announced_;  // M
    detail::bounded::Slots<Memory, Steps> inputs_;                         // A
    detail::bounded::Slots<Memory, Steps> candidates_;                     // B
    detail::bounded::Replicas<Object, Memory, Steps> replicas_;            // S
    detail::bounded::Mailboxes<Object, Memory, Steps> mailboxes_;
    std::vector<std::unique_ptr<Local>> locals_;
};

}  // namespace confree
