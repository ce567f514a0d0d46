// The array S, and each process's copy of the object, with the checkpoint and log behind it.
#pragma once

#include <confree/detail/bounded/buffer_pools.hpp>
#include <confree/detail/bounded/epoch.hpp>
#include <confree/detail/bounded/frontier.hpp>
#include <confree/detail/bounded/mailboxes.hpp>
#include <confree/detail/bounded/sizes.hpp>
#include <confree/object.hpp>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <memory>
#include <new>
#include <optional>
#include <utility>
#include <vector>

namespace confree::detail::bounded {

/// The paper's S[p] holds a whole committed trace. Here it holds only the length, and the commands
/// are in p's current epoch, which is a checkpoint and a log. So any process can catch up with any
/// other, even a dead one. The leader is the process with the longest trace in S.
///
/// Invariants:
/// - Unless it is `torn`, a replica's state is the initial state with its `prefix` applied.
/// - The current epoch of p reaches at least to length S[p]: p logs commands before it writes S.
/// - Two logs may order commuting commands differently, but up to a length in S they hold the same
///   commands.
///
/// For example, the leader has S = 1000, a checkpoint at 900, and a log that starts at 800. A
/// replica at 850 replays the 150 commands that it lacks. A replica at 700 copies the checkpoint,
/// and replays 100.
template <class Object, class Memory, class Steps>
class Replicas {
public:
    Replicas(std::size_t processes, Object initial)
        : initial_(std::move(initial)), replicas_(processes), epochs_(processes, 1) {
        typename Steps::Interval interval;
        for (Replica& replica : replicas_) {
            interval.measure(initial_, [&] { replica.state.emplace(initial_); });
        }
        for (ProcessId p = 0; p < processes; ++p) {
            Replica& replica = replicas_[p];
            replica.prefix = {Steps::origin, Steps::origin, std::vector(processes, Steps::origin)};
            replica.interval = interval;
            replica.epoch = &epochs_.current_buffer(p);
            replica.limit = open(replica, *replica.epoch, {});
        }
    }

    [[nodiscard]] const Prefix& prefix(ProcessId self) const { return replicas_[self].prefix; }
    [[nodiscard]] std::uint64_t published(ProcessId p) const {
        return replicas_[p].published.load();
    }

    /// Brings the replica up to the longest trace in S. False if that trace's owner has just
    /// begun another epoch. If the replica is there already, this only loads.
    bool catch_up(ProcessId self) {
        Replica& me = replicas_[self];
        ProcessId leader = self;
        std::uint64_t longest = Steps::origin;
        for (ProcessId p = 0; p < replicas_.size(); ++p) {
            if (const auto length = published(p); length > longest) {
                longest = length;
                leader = p;
            }
        }
        if (longest <= me.prefix.length && !me.torn) return true;
        return epochs_.read(self, leader, epochs_.version(leader),
                            [&](const Epoch& epoch) { follow(self, epoch, longest); });
    }

    /// Answers an operation that changes nothing from the replica.
    [[gnu::noinline]] typename Object::Result read(ProcessId self, const typename Object::Op& op) {
        Replica& me = replicas_[self];
        return Steps::read(*me.state, op, me.prefix);
    }

    /// Leaves room in the log for a commit.
    void make_room(ProcessId self) {
        const Replica& me = replicas_[self];
        if (!me.limit.has_room_after(me.logged)) checkpoint(self, *me.epoch);
    }

    /// Applies a committed suffix, answers its callers, and then writes S.
    void commit(ProcessId self, std::uint64_t round, const Suffix& suffix,
                const Frontier<Object>& commands, Mailboxes<Object, Memory>& mailboxes) {
        if (suffix.empty()) return;
        Replica& me = replicas_[self];
        const std::uint64_t length = me.prefix.length + suffix.size();
        me.torn = true;
        for (const ProcessId p : suffix) {
            log(me, commands[p], round);
            mailboxes.send(self, commands[p], [&](Response<Object>* response) {
                if (response) response->length = length;
                apply(me, commands[p], response);
            });
        }
        me.prefix.round = round;
        me.torn = false;
        if constexpr (DeclaresReads<Object>) {
            // seq_cst: a read looks at S alone, so this must be visible before the call returns.
            me.published.store(length, std::memory_order_seq_cst);
        } else {
            // Release: it hands over the log. The rounds have fixed the order already, so a process
            // that misses this store only commits the same commands again.
            me.published.store(length, std::memory_order_release);
        }
    }

private:
    using Epoch = bounded::Epoch<Object, Memory>;
    using Checkpoint = typename Epoch::Checkpoint;

    struct Replica {
        alignas(64) typename Memory::template Atomic<std::uint64_t> published;  ///< S[p].
        alignas(64) std::optional<Object> state;
        Prefix prefix;
        /// An exception cut an update short, so the state must be restored from a checkpoint.
        bool torn = false;
        Epoch* epoch = nullptr;  ///< The current buffer of its pool.
        Extent logged;           ///< The commands since its checkpoint.
        Extent limit;            ///< What `logged` may reach before the next checkpoint.
        typename Steps::Interval interval;
    };

    // What `apply` throws is the command's result, the same on every replica. Running out of
    // memory is not: it fails the call that this process is in.
    [[gnu::noinline]] static void apply(Replica& me, const Command<Object>& command,
                                        Response<Object>* response) {
        try {
            typename Object::Result result = me.state->apply(command.op);
            if (response) response->result.emplace(std::move(result));
        } catch (const std::bad_alloc&) {
            throw;
        } catch (...) {
            if (response) response->thrown = std::current_exception();
        }
        me.prefix.applied[command.process] = command.sequence;
        ++me.prefix.length;
    }

    /// Only the process that commits a command measures its size. The others copy the record.
    [[gnu::noinline]] static void log(Replica& me, const Command<Object>& command,
                                      std::uint64_t round) {
        auto& record = me.epoch->log.emplace_back().write();
        const std::size_t owned =
            me.interval.template weigh<Object>(command.op, [&] { record.emplace(command, round); });
        record->bytes = owned;
        me.logged.add(*record);
    }

    /// Logs order commuting commands differently, so a position does not tell what is missing.
    static bool lacks(const Prefix& prefix, const Command<Object>& command) {
        return command.sequence > prefix.applied[command.process];
    }

    /// The commands of another process's log that a replica lacks.
    struct Missing {
        std::uint64_t first;  ///< The position of the earliest one.
        Extent extent;
    };

    /// Searches backwards from position `end`. Empty if the log does not reach back far enough.
    static std::optional<Missing> find_missing(const Checkpoint& source, const Prefix& prefix,
                                               std::uint64_t end) {
        Missing found{end, {}};
        for (std::uint64_t left = end - prefix.length; left > 0;) {
            if (found.first - source.log_start < left) return std::nullopt;
            const auto& record = source.at(--found.first);
            if (!lacks(prefix, record.command)) continue;
            found.extent.add(record);
            --left;
        }
        return found;
    }

    /// Brings the replica up to that length of the leader's epoch. The commands go into its own log
    /// if they fit; otherwise, or after restoring the leader's checkpoint, it begins a new epoch.
    [[gnu::noinline]] void follow(ProcessId self, const Epoch& epoch, std::uint64_t length) {
        Replica& me = replicas_[self];
        const Checkpoint& source = epoch.checkpoint.read();
        // The epoch may have begun after that length was published.
        const std::uint64_t end = std::max(length, source.prefix.length);
        const bool was_torn = std::exchange(me.torn, true);
        const auto missing = was_torn ? std::nullopt : find_missing(source, me.prefix, end);
        if (missing) {
            me.logged += missing->extent;
        } else {
            const Object& saved = source.state ? **source.state : initial_;
            *me.state = saved;
            me.prefix = source.prefix;
        }
        const bool same_epoch = missing && me.limit.has_room_after(me.logged);
        const std::uint64_t first = missing ? missing->first : me.prefix.length;
        for (auto position = first; position < end; ++position) {
            const auto& record = source.at(position);
            if (!lacks(me.prefix, record.command)) continue;
            if (same_epoch) me.epoch->append(record);
            apply(me, record.command, nullptr);
        }
        me.prefix.round =
            end > source.prefix.length ? source.at(end - 1).round : source.prefix.round;
        if (!same_epoch) checkpoint(self, epoch);
        me.torn = false;
    }

    /// Begins an epoch at the replica's prefix. The log of `recent` runs up to there.
    [[gnu::noinline]] void checkpoint(ProcessId self, const Epoch& recent) {
        Replica& me = replicas_[self];
        const Checkpoint& source = recent.checkpoint.read();
        Epoch& epoch = epochs_.next_buffer(self);
        auto& saved = epoch.checkpoint.write().state;
        if (!saved) saved = std::make_unique<std::optional<Object>>();
        me.interval.measure(*me.state, [&] { *saved = *me.state; });
        const std::uint64_t end = me.prefix.length;
        const Extent kept = source.tail(end, {me.interval.overlap(), me.interval.bytes()});
        const Extent limit = open(me, epoch, kept);
        for (auto position = end - kept.commands; position < end; ++position) {
            epoch.append(source.at(position));
        }
        epochs_.publish(self);
        me.epoch = &epoch;
        me.limit = limit;
        me.logged = {};
        epochs_.for_each_unused(self, discard);
        epochs_.next_buffer(self).retire();
    }

    /// Two buffers suffice unless a reader protects one. This frees a further one once it is
    /// unused.
    static void discard(Epoch& unused) {
        unused.checkpoint.write() = Checkpoint();
        unused.free_log();
    }

    /// Empties the epoch's log, and gives the limit for the commands that follow the `kept` ones.
    Extent open(const Replica& me, Epoch& epoch, const Extent& kept) const {
        Extent limit{me.interval.commands(), me.interval.bytes()};
        // Operations that own much memory reach the limit in bytes first. Then it is enough to
        // reserve twice as many records as would fit at their recent average size.
        const std::size_t each = kept.bytes / std::max<std::size_t>(kept.commands, 1);
        if (each != 0) limit.commands = std::min(limit.commands, 2 * (limit.bytes / each));
        // The buffer of plain operations has one size from the start, so that it never grows.
        const std::size_t overlap =
            OwnsNothing<typename Object::Op> ? me.interval.overlap() : kept.commands;
        epoch.open(me.prefix, kept.commands, overlap + limit.commands + replicas_.size());
        return limit;
    }

    const Object initial_;
    std::vector<Replica> replicas_;
    BufferPools<Epoch, Memory> epochs_;
};

}  // namespace confree::detail::bounded
