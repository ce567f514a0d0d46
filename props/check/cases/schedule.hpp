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

struct Move {
    enum class Kind : std::uint8_t {
        step,
        crash,
        flush,  ///< The oldest store in the process's store buffer reaches memory.
    };

    std::uint8_t process = 0;
    Kind kind = Kind::step;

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
    if (schedule.empty() || schedule.back().move != move) {
        schedule.push_back({move, move.kind == Move::Kind::crash ? 1 : count});
    } else if (move.kind != Move::Kind::crash) {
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
