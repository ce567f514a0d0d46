// The properties of atomic snapshots: self-inclusion, containment and linearizability.
#pragma once

#include <confree/check/cases/execution.hpp>

#include <cstdint>
#include <vector>

namespace confree::check {

/// The sequential specification. Each process writes 1, 2, 3 and so on; 0 is ⊥.
struct SnapshotArray {
    struct Op {
        std::size_t process;
        std::uint32_t written;  ///< 0 for a scan.
        bool operator==(const Op&) const = default;
    };
    using Result = std::vector<std::uint32_t>;  ///< Empty for a write.

    Result apply(const Op& op) {
        if (op.written == 0) return entries;
        entries[op.process] = op.written;
        return {};
    }

    bool operator==(const SnapshotArray&) const = default;

    std::vector<std::uint32_t> entries;
};

/// The calls of each process are in order. False if a check ran out of budget.
bool check_snapshot(std::size_t processes, const History<SnapshotArray>& history,
                    Violations& violations);
/// The same, with the calls ordered by `precedence` and not by their times.
bool check_snapshot(const Precedence& precedence, const History<SnapshotArray>& history,
                    Violations& violations);

}  // namespace confree::check
