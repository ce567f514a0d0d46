// The traces that hold at most one command of each process, as small numbers.
#pragma once

#include <confree/check/cases/schedule.hpp>

#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace confree::check::detail::proofs {

inline constexpr std::size_t most_processes = 4;

/// A set of processes, or of their current commands.
using Commands = std::uint8_t;

constexpr Commands command_of(std::size_t process) { return static_cast<Commands>(1U << process); }

/// Calls `visit` with each subset, beginning with the whole set.
void for_each_subset(Commands set, const auto& visit) {
    for (Commands subset = set;; subset = static_cast<Commands>((subset - 1) & set)) {
        visit(subset);
        if (subset == 0) return;
    }
}

/// Which of the processes' current commands conflict: one bit for each pair.
using ConflictGraph = std::uint8_t;

inline constexpr std::size_t conflict_graphs = 1U << most_processes * (most_processes - 1) / 2;

/// The graph in which every two of those commands conflict, and no others.
constexpr ConflictGraph pairs_within(Commands set) {
    ConflictGraph pairs = 0;
    for (std::size_t b = 0, bit = 0; b < most_processes; ++b) {
        for (std::size_t a = 0; a < b; ++a, ++bit) {
            if (has(set, a) && has(set, b)) pairs |= 1U << bit;
        }
    }
    return pairs;
}

constexpr bool any_conflict(ConflictGraph graph, Commands among) {
    return (graph & pairs_within(among)) != 0;
}

using TraceId = std::uint8_t;

inline constexpr TraceId empty_trace = 0;
inline constexpr TraceId no_trace = 0x7F;

/// The short traces under one conflict graph, and their prefix order.
///
/// Each word without a repeated process has a number, and a trace goes by the lowest number among
/// its words. So a trace keeps its number when the graph changes only for commands that it lacks.
///
/// For example, `[p1 p2]` and `[p2 p1]` have one number if the two commands commute, and two if
/// they conflict.
class ShortTraces {
public:
    using Letters = std::vector<std::uint8_t>;  ///< Processes, which stand for their commands.
    static constexpr std::size_t most = 65;     ///< The words over four processes.
    using Set = std::bitset<most>;

    ShortTraces(Commands letters, ConflictGraph graph);

    /// Those that hold only the given commands.
    [[nodiscard]] std::vector<TraceId> over(Commands letters) const;
    [[nodiscard]] const Letters& word(TraceId trace) const { return words_[trace]; }
    [[nodiscard]] Commands commands(TraceId trace) const { return commands_[trace]; }
    /// `no_trace` if the word repeats a process.
    [[nodiscard]] TraceId of(const Letters& word) const;
    /// What is left of `whole` without that prefix, or `no_trace` if it is no prefix.
    [[nodiscard]] TraceId after(TraceId prefix, TraceId whole) const {
        return after_[prefix][whole];
    }
    [[nodiscard]] const Set& prefixes(TraceId trace) const { return prefixes_[trace]; }

private:
    std::vector<Letters> words_;
    std::array<Commands, most> commands_{};
    std::array<TraceId, most> traces_{};  // Of each word.
    std::array<std::array<TraceId, most>, most> after_{};
    std::array<Set, most> prefixes_;
};

}  // namespace confree::check::detail::proofs
