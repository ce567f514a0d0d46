// Data races, in every memory model and for every kind of subject.
#pragma once

#include <confree/check/cases/execution.hpp>

#include <cstdint>
#include <optional>
#include <vector>

#include "cell.hpp"

namespace confree::check::detail {

/// One access, as the race detector remembers it.
struct MemoryAccess {
    std::uint16_t process;
    Use use;
    /// The access happens before whatever has a clock with at least this much for its process.
    std::uint32_t time;
    std::uint32_t step;       ///< The last step of its process.
    std::uint32_t place = 0;  ///< Where it is in the source of a program, if that is known.
};

struct Race {
    MemoryAccess earlier;
    MemoryAccess later;
    bool on_atomic = false;
    std::uint32_t number = 0;            ///< Of the atomic, or else of the plain variable.
    std::optional<Violation> violation;  ///< In the words of a program, if it has its own.
};

/// Finds two accesses to one byte, one a write and not both atomic, that happens-before does not
/// order. The memory model supplies the clocks.
///
/// Memory is divided into words of up to eight bytes, and each word has a `History`: a list of its
/// accesses, the latest first. The history of a `Memory::Plain` is kept here, and a program's
/// shadow memory holds one for each of its words. An access leaves the list once a later one
/// happens after it and conflicts with all that it conflicts with. So in a run without a race, a
/// list holds about one write and one read per process, and no race is missed.
///
/// For example, p1 writes x and releases a flag, which p2 acquires before it writes x. Then p2's
/// clock knows p1's write, and replaces it in the list. If the flag is relaxed, the two race.
class RaceDetector {
public:
    struct History {
        std::uint32_t latest = 0;  ///< An index of `records_`. 0 ends a list.
        bool has_plain = false;    ///< Otherwise all its accesses are atomic, and none can race.
    };
    struct Conflict {
        MemoryAccess earlier;
        unsigned byte;  ///< The first byte of the word that both accesses have.
    };
    static constexpr std::uint8_t whole_word = 0xFF;

    /// Begins the run with that serial number. All histories of earlier runs become invalid.
    void reset(std::uint32_t run);

    /// Adds the access to the history, and gives one that it races with. `bytes` has a bit for each
    /// byte of the word, and `clock` knows all that happens before the access.
    std::optional<Conflict> add(History& history, std::uint8_t bytes, const MemoryAccess& now,
                                const std::uint32_t* clock) {
        // The last access has been compared with all before it. If it is of the same process and
        // bytes, one of the two can often stand for both.
        Record& last = records_[history.latest];
        if (last.bytes == bytes && last.access.process == now.process) {
            const Use before = last.access.use;
            if (before == now.use ||
                (last.next == 0 && before == Use::read && now.use == Use::write)) {
                last.access = now;
                return std::nullopt;
            }
            if (before == Use::write && now.use == Use::read && last.access.time == now.time)
                return std::nullopt;
        }
        return insert(history, bytes, now, clock);
    }
    /// Gives an access that `now` races with, and does not add `now`. With `replaces`, it drops
    /// the accesses that `now` could stand for.
    std::optional<Conflict> compare(History& history, std::uint8_t bytes, const MemoryAccess& now,
                                    const std::uint32_t* clock, bool replaces = false);
    static bool is_race(const MemoryAccess& earlier, const MemoryAccess& now,
                        const std::uint32_t* clock);

    /// Numbers the variable if this run has not met it yet.
    History& history_of(PlainId& variable);
    /// Adds an access to a `Memory::Plain`, and keeps the race if there is one.
    void touch(PlainId& variable, const MemoryAccess& now, const std::uint32_t* clock);

    /// Only the first race of a run is kept.
    void keep(Race race) {
        if (!first_) first_ = std::move(race);
    }
    [[nodiscard]] const std::optional<Race>& first() const { return first_; }
    /// Whether the run has made an access that is not atomic.
    [[nodiscard]] bool saw_plain_data() const { return saw_plain_data_; }

private:
    struct Record {
        MemoryAccess access;
        std::uint8_t bytes;
        std::uint32_t next;
    };

    std::optional<Conflict> insert(History& history, std::uint8_t bytes, const MemoryAccess& now,
                                   const std::uint32_t* clock);

    std::vector<Record> records_{1};
    std::uint32_t unused_ = 0;  // A list of records to reuse.
    std::vector<History> variables_;
    std::uint32_t run_ = 0;
    bool saw_plain_data_ = false;
    std::optional<Race> first_;
};

}  // namespace confree::check::detail
