// The array S, and each process's copy of the object, with the checkpoint and log behind it.
#pragma once

#include <confree/detail/bounded/frontier.hpp>
#include <confree/detail/bounded/inboxes.hpp>
#include <confree/detail/bounded/shelves.hpp>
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

/// S[p] is the length of a committed trace, and p's current epoch spells that trace out. So any
/// process can catch up with any other, even a dead one.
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
            replica.epoch = &epochs_.own(p);
            replica.checkpoint_due = open(replica, *replica.epoch, 0);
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
            if (const auto length = published(p); length > longest) longest = length, leader = p;
        }
        if (longest <= me.prefix.length && !me.torn) return true;
        return epochs_.read(self, leader, epochs_.version(leader),
                            [&](const Epoch& epoch) { follow(self, epoch, longest); });
    }

    /// For an operation that changes nothing.
    [[gnu::noinline]] typename Object::Result read(ProcessId self, const typename Object::Op& op) {
        Replica& me = replicas_[self];
        return Steps::read(*me.state, op, me.prefix);
    }

    /// Leaves room in the log for a commit.
    void make_room(ProcessId self) {
        const Replica& me = replicas_[self];
        if (me.prefix.length >= me.checkpoint_due) checkpoint(self, *me.epoch);
    }

    /// Applies a committed suffix, answers its callers, and then writes S.
    void commit(ProcessId self, std::uint64_t round, const Suffix& suffix,
                const Frontier<Object>& commands, Inboxes<Object, Memory, Steps>& inboxes) {
        if (suffix.empty()) return;
        Replica& me = replicas_[self];
        const std::uint64_t length = me.prefix.length + suffix.size();
        me.torn = true;
        for (const ProcessId p : suffix) {
            append(*me.epoch, commands[p], round);
            inboxes.send(self, commands[p], [&](Response<Object>* response) {
                if (response) response->length = length;
                apply(me, commands[p], response);
            });
        }
        me.prefix.round = round;
        me.torn = false;
        me.published.store(length,
                           DeclaresReads<Object> ? Steps::read_length_order : Steps::length_order);
    }

private:
    struct Record {
        Record(const Command<Object>& logged, std::uint64_t in) : command(logged), round(in) {}

        Command<Object> command;
        std::uint64_t round;  ///< For the last command of a length in S, the round of that commit.
    };
    using Line = typename Memory::template Plain<std::optional<Record>>;

    struct Checkpoint {
        /// Null for the initial state. On the heap, since most of the n² epochs are never used.
        std::unique_ptr<std::optional<Object>> state;
        Prefix prefix;
        std::uint64_t log_start = 0;  ///< The position in the trace of the log's first line.
        const Line* log = nullptr;

        [[nodiscard]] const Record& at(std::uint64_t position) const {
            return *log[position - log_start].read();
        }
    };

    /// Its owner appends to the log while others read the lines below S. The log never moves.
    struct Epoch {
        typename Memory::template Plain<Checkpoint> checkpoint;
        alignas(64) std::vector<Line> log;
    };

    struct Replica {
        alignas(64) typename Memory::template Atomic<std::uint64_t> published;
        alignas(64) std::optional<Object> state;
        Prefix prefix;
        bool torn = false;  ///< An exception cut an update short, so only a checkpoint will do.
        Epoch* epoch = nullptr;  ///< Its current one.
        std::uint64_t checkpoint_due = 0;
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

    static void append(Epoch& epoch, const Command<Object>& command, std::uint64_t round) {
        epoch.log.emplace_back().write().emplace(command, round);
    }

    /// Where the commands that `prefix` lacks begin, if the log reaches back that far.
    static std::optional<std::uint64_t> first_missing(const Checkpoint& source,
                                                      const Prefix& prefix, std::uint64_t end) {
        std::uint64_t position = end;
        for (std::uint64_t missing = end - prefix.length; missing > 0;) {
            if (position - source.log_start < missing) return std::nullopt;
            --position;
            if (Steps::lacks(prefix, source.at(position).command, position)) --missing;
        }
        return position;
    }

    [[gnu::noinline]] void follow(ProcessId self, const Epoch& epoch, std::uint64_t length) {
        Replica& me = replicas_[self];
        const Checkpoint& source = epoch.checkpoint.read();
        // The epoch may have begun after that length was published.
        const std::uint64_t end = std::max(length, source.prefix.length);
        const auto first =
            std::exchange(me.torn, true) ? std::nullopt : first_missing(source, me.prefix, end);
        if (!first) {
            Steps::restore(*me.state, source.state ? **source.state : initial_);
            me.prefix = source.prefix;
        }
        const bool same_epoch = first && end < me.checkpoint_due;
        for (auto position = first.value_or(me.prefix.length); position < end; ++position) {
            const auto& [command, round] = source.at(position);
            if (!Steps::lacks(me.prefix, command, position)) continue;
            if (same_epoch) append(*me.epoch, command, round);
            apply(me, command, nullptr);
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
        Epoch& epoch = epochs_.draft(self);
        auto& saved = epoch.checkpoint.write().state;
        if (!saved) saved = std::make_unique<std::optional<Object>>();
        me.interval.measure(*me.state, [&] { Steps::save(*saved, *me.state); });
        const std::uint64_t end = me.prefix.length;
        const auto kept = std::min<std::uint64_t>(me.interval.overlap(), end - source.log_start);
        const std::uint64_t due = open(me, epoch, kept);
        for (auto position = end - kept; position < end; ++position) {
            append(epoch, source.at(position).command, source.at(position).round);
        }
        epochs_.publish(self);
        me.epoch = &epoch;
        me.checkpoint_due = due;
        epochs_.for_each_spare(self, discard);
    }

    /// Frees what a reader's pin once made necessary.
    static void discard(Epoch& spare) {
        spare.checkpoint.write() = Checkpoint();
        spare.log = std::vector<Line>();
    }

    /// Empties the epoch's log, and gives the length at which it will be full.
    std::uint64_t open(const Replica& me, Epoch& epoch, std::uint64_t kept) const {
        Checkpoint& head = epoch.checkpoint.write();
        epoch.log.clear();
        epoch.log.reserve(me.interval.overlap() + me.interval.commands() + replicas_.size());
        head.prefix = me.prefix;
        head.log_start = me.prefix.length - kept;
        head.log = epoch.log.data();
        return me.prefix.length + me.interval.commands();
    }

    const Object initial_;
    std::vector<Replica> replicas_;
    Shelves<Epoch, Memory, Steps> epochs_;
};

}  // namespace confree::detail::bounded
