#include "snapshot_properties.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <confree/check/harness/objects/linearizable.hpp>

#include <algorithm>
#include <numeric>

namespace confree::check {
namespace {

using SnapshotCall = Call<SnapshotArray>;

std::string show(const SnapshotCall& call) {
    if (call.op.written != 0)
        return fmt::format("p{}'s write {}", call.process + 1, call.op.written);
    if (!call.result) return fmt::format("p{}'s scan", call.process + 1);
    return fmt::format("p{}'s scan → ({})", call.process + 1, fmt::join(*call.result, ", "));
}

std::optional<Violation> self_inclusion(std::size_t processes,
                                        const History<SnapshotArray>& history) {
    std::vector<std::uint32_t> written(processes);
    for (const auto& call : history) {
        auto& own = written[call.process];
        if (call.op.written != 0) own = call.op.written;
        if (call.op.written != 0 || !call.result) continue;
        if (call.result->size() == processes && (*call.result)[call.process] == own) continue;
        return Violation{"self-inclusion",
                         fmt::format("{} does not show its own last write, {}.", show(call), own),
                         {call.returned}};
    }
    return std::nullopt;
}

// Of any two scans, one must show all the writes that the other shows. Entries only grow, so it is
// enough to sort the scans by the sum of their entries and compare neighbours.
std::optional<Violation> containment(const History<SnapshotArray>& history) {
    std::vector<std::pair<std::uint64_t, const SnapshotCall*>> scans;
    for (const auto& call : history) {
        if (call.op.written != 0 || !call.result) continue;
        scans.emplace_back(std::accumulate(call.result->begin(), call.result->end(), 0ULL), &call);
    }
    std::sort(scans.begin(), scans.end());
    for (std::size_t i = 1; i < scans.size(); ++i) {
        const SnapshotCall& a = *scans[i - 1].second;
        const SnapshotCall& b = *scans[i].second;
        if (std::equal(a.result->begin(), a.result->end(), b.result->begin(), b.result->end(),
                       std::less_equal())) {
            continue;
        }
        return Violation{
            "containment",
            fmt::format("{} and {} each hold a write that the other lacks.", show(a), show(b)),
            {a.returned, b.returned}};
    }
    return std::nullopt;
}

void check_views(std::size_t processes, const History<SnapshotArray>& history,
                 Violations& violations) {
    if (auto found = self_inclusion(processes, history)) report(violations, std::move(*found));
    if (auto found = containment(history)) report(violations, std::move(*found));
}

/// Adds that a write comes after each scan that does not show it. With those edges no call can be
/// placed too early, so the search never needs to backtrack.
Precedence with_missed_writes(Precedence precedence, const History<SnapshotArray>& history) {
    const std::size_t n = precedence.processes;
    std::vector<std::vector<std::size_t>> writes(n);
    for (std::size_t call = 0; call < history.size(); ++call) {
        if (history[call].op.written != 0) writes[history[call].process].push_back(call);
    }
    std::vector<std::uint32_t> made(n);
    for (const auto& scan : history) {
        ++made[scan.process];
        if (scan.op.written != 0 || !scan.result) continue;
        for (std::size_t p = 0; p < std::min(n, scan.result->size()); ++p) {
            if ((*scan.result)[p] >= writes[p].size()) continue;
            auto& count = precedence.counts[writes[p][(*scan.result)[p]] * n + scan.process];
            count = std::max(count, made[scan.process]);
        }
    }
    return precedence;
}

}  // namespace

bool check_snapshot(std::size_t processes, const History<SnapshotArray>& history,
                    Violations& violations) {
    check_views(processes, history, violations);
    const SnapshotArray empty{std::vector<std::uint32_t>(processes)};
    return detail::check_linearizable(empty, history, show, violations);
}

bool check_snapshot(const Precedence& precedence, const History<SnapshotArray>& history,
                    Violations& violations) {
    check_views(precedence.processes, history, violations);
    const SnapshotArray empty{std::vector<std::uint32_t>(precedence.processes)};
    const auto found =
        detail::linearize_causally(empty, history, with_missed_writes(precedence, history), {},
                                   detail::Backtracking::needless);
    return detail::report_verdict(found, history, show, violations);
}

}  // namespace confree::check
