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

/// Adds the violations of the three properties. The history must list each process's calls in their
/// order. Returns false if the linearizability check ran out of budget.
bool check_snapshot(std::size_t processes, const History<SnapshotArray>& history,
                    Violations& violations);
/// Like the overload above, but the calls are ordered by `precedence` instead of by their times.
bool check_snapshot(const Precedence& precedence, const History<SnapshotArray>& history,
                    Violations& violations);

}  // namespace confree::check
