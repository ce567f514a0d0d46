// A checkpoint of one process's replica, and the log of the commands around it.
#pragma once

#include <confree/detail/bounded/frontier.hpp>
#include <confree/detail/bounded/sizes.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

namespace confree::detail::bounded {

/// A command in a log.
template <class Object>
struct Record {
    Record(const Command<Object>& logged, std::uint64_t in, std::size_t owned = 0)
        : command(logged), round(in), bytes(owned) {}

    Command<Object> command;
    std::uint64_t round;  ///< For the last command of a length in S, the round of that commit.
    std::size_t bytes;    ///< What its operation owns on the heap.
};

/// The size of a stretch of a log, or a limit on that size.
struct Extent {
    std::size_t commands = 0;
    std::size_t bytes = 0;  ///< What their operations own on the heap.

    /// Whether the stretch stays below this limit, in commands and in bytes.
    [[nodiscard]] bool has_room_after(const Extent& stretch) const {
        return commands > stretch.commands && bytes > stretch.bytes;
    }
    void operator+=(const Extent& more) {
        commands += more.commands;
        bytes += more.bytes;
    }
    void add(const auto& record) { *this += {1, record.bytes}; }
};

/// A copy of the object at some committed prefix, and a log that runs from some commands before
/// that prefix to the owner's latest commit. A position is an index into the whole committed trace.
///
/// The owner appends to the log while others read it. That is no race, for two reasons:
/// - Readers touch only positions below a length that the owner has published.
/// - `open` reserves the whole log, so it never moves. Readers reach it through `Checkpoint::log`,
///   and never touch the vector.
template <class Object, class Memory>
struct Epoch {
    using SharedRecord = typename Memory::template Plain<std::optional<Record<Object>>>;

    struct Checkpoint {
        /// Null for the initial state. On the heap, since most of the n² epochs are never used.
        std::unique_ptr<std::optional<Object>> state;
        Prefix prefix;
        std::uint64_t log_start = 0;  ///< The position in the trace of the log's first record.
        const SharedRecord* log = nullptr;

        [[nodiscard]] const Record<Object>& at(std::uint64_t position) const {
            return *log[position - log_start].read();
        }

        /// The longest stretch up to position `end` that is within the limit.
        [[nodiscard]] Extent tail(std::uint64_t end, const Extent& limit) const {
            if constexpr (OwnsNothing<typename Object::Op>) {
                return {std::min<std::size_t>(limit.commands, end - log_start)};
            }
            Extent kept;
            for (; kept.commands < limit.commands && end > log_start; kept.add(at(--end))) {
                if (at(end - 1).bytes > limit.bytes - kept.bytes) break;
            }
            return kept;
        }
    };

    /// Empties the log, and makes room for that many records. The first `kept` precede the prefix.
    void open(const Prefix& prefix, std::size_t kept, std::size_t records) {
        Checkpoint& head = checkpoint.write();
        log.clear();
        if (log.capacity() > 2 * records) free_log();
        log.reserve(records);
        head.prefix = prefix;
        head.log_start = prefix.length - kept;
        head.log = log.data();
    }

    /// Empties an epoch that nobody reads any more. If operations own nothing, calls must not
    /// allocate, so the log's buffer is kept. Otherwise it is kept only if it is small.
    void retire() {
        log.clear();
        const bool large = log.capacity() * sizeof(SharedRecord) > 2 * small_log_bytes;
        if (large && !OwnsNothing<typename Object::Op>) free_log();
    }

    void append(const Record<Object>& record) { log.emplace_back().write().emplace(record); }
    void free_log() { log = std::vector<SharedRecord>(); }

    typename Memory::template Plain<Checkpoint> checkpoint;
    alignas(64) std::vector<SharedRecord> log;
};

}  // namespace confree::detail::bounded
