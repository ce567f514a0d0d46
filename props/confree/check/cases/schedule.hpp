// Schedules: which process moves next, and how.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace confree::check {

/// Bit p stands for process p, which a case file calls p+1.
using ProcessSet = std::uint64_t;

constexpr ProcessSet only(std::size_t process) { return ProcessSet{1} << process; }
constexpr bool has(ProcessSet set, std::size_t process) { return (set >> process & 1) != 0; }
constexpr std::uint8_t lowest(ProcessSet set) {
    return static_cast<std::uint8_t>(std::countr_zero(set));
}

/// It fills a word, since compilers put six bytes together through memory, which stalls each step.
struct alignas(8) Move {
    enum class Kind : std::uint8_t {
        step,
        crash,
        flush,  ///< The oldest store in the process's store buffer reaches memory.
        /// Between two of its calls, the process learns that those of another have returned.
        handoff,
    };

    /// The two parts of a step's choice. In the C++ model, the bits of `oldest` count the newest
    /// stores that a load misses or a store goes before. `spurious` makes a weak compare-exchange
    /// fail there, and in any model it wakes a waiter spuriously. A step that offers alternatives
    /// takes one by its choice. A choice that is not allowed becomes the nearest one towards 0.
    static constexpr std::uint16_t oldest = 0x7FFF;
    static constexpr std::uint16_t spurious = 0x8000;

    std::uint8_t process = 0;
    Kind kind = Kind::step;
    std::uint16_t choice = 0;  ///< For a hand-off, the sender's latest calls that it leaves out.
    std::uint8_t sender = 0;   ///< Of a hand-off.

    /// Whether it is a step with a choice other than the default.
    [[nodiscard]] bool weak() const { return kind == Kind::step && choice != 0; }
    bool operator==(const Move&) const = default;
};

struct Segment {
    Move move;
    std::uint32_t count = 1;

    bool operator==(const Segment&) const = default;
};

using Schedule = std::vector<Segment>;

/// Appends moves, joining them to an equal last segment.
inline void extend(Schedule& schedule, Move move, std::uint32_t count = 1) {
    if (count == 0) return;
    const bool once = move.kind == Move::Kind::crash || move.kind == Move::Kind::handoff;
    if (schedule.empty() || schedule.back().move != move) {
        schedule.push_back({move, once ? 1 : count});
    } else if (!once) {
        schedule.back().count += count;
    }
}

/// The same moves in as few segments as possible.
inline Schedule joined(const Schedule& schedule) {
    Schedule result;
    result.reserve(schedule.size());
    for (const auto& segment : schedule) extend(result, segment.move, segment.count);
    return result;
}

}  // namespace confree::check
