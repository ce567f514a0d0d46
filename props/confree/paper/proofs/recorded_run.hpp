// Seeded runs of the real code, with the part that each step plays.
#pragma once

#include <confree/check/cases/case.hpp>

#include <cstdint>
#include <utility>
#include <vector>

#include "abstraction.hpp"

namespace confree::check::detail::proofs {

/// A trace of real commands, each named by its process and its sequence number.
using CommandWord = std::vector<std::pair<std::size_t, std::uint64_t>>;

/// One step of a run. The reads of M are left out.
struct RecordedStep {
    std::size_t number = 0;  ///< From 1, as in a report.
    std::size_t process = 0;
    std::size_t call = 0;       ///< Its index in the process's program.
    Phase phase = Phase::idle;  ///< Never `lagging`.
    bool begins_phase = true;   ///< These two are false only within a read of S.
    bool ends_phase = true;
    bool returns = false;
    std::uint64_t round = 0;  ///< Of the four steps of a round.
    CommandWord output;       ///< Of the scan of B.
    bool publishes = false;   ///< The same.
};

struct RecordedRun {
    Case input;
    std::vector<RecordedStep> steps;
};

/// Runs random calls of the workload on that target, under a schedule that lets processes lag,
/// stall and keep in step. Throws InputError if the run is unsafe, or its steps are not those of
/// Algorithm 1 or 3.
RecordedRun record_run(const Case& input, const Decisions& decisions, std::uint64_t seed);

}  // namespace confree::check::detail::proofs
