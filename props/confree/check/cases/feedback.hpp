// Feedback for the guided search and for fuzzers. Edge coverage is blind to schedules; the states
// that the processes are in together are not.
#pragma once

#include <confree/check/base/random.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstdint>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "case.hpp"
#include "execution.hpp"

namespace confree::check {

/// The states of the processes after some step, as hashes. The state of one process is its site in
/// the code, its last annotation, and what the run's observer adds to these.
struct ProtocolState {
    std::uint32_t steps;   ///< The state holds after this many steps.
    std::uint64_t mover;   ///< Of the process that has just moved.
    std::uint64_t rival;   ///< Of the last other process that moved.
    std::uint64_t all;     ///< Of all processes, in no order.
    std::uint64_t broken;  ///< Of the properties that have failed so far.
};

/// Follows a run step by step. `advance` says whether the step with that index has changed what
/// `state` gives for some process.
template <class Tracker>
concept StateTracker = requires(Tracker tracker, const Step& step, std::size_t index) {
    { tracker.advance(index, step) } -> std::convertible_to<bool>;
    { tracker.state(index) } -> std::convertible_to<std::uint64_t>;
};

namespace detail {

/// A loop of loads says little, and the steps around it show well enough where a process stands.
inline bool gives_site(const Step& step) {
    return step.move().kind != Move::Kind::flush && step.move().kind != Move::Kind::handoff &&
           (step.access.action != Action::load || step.choice != 0 || step.invokes || step.returns);
}

}  // namespace detail

/// Fills `states` with one entry for each step that changes the state.
template <StateTracker Tracker>
void collect_states(const Execution& execution, std::size_t processes, Tracker& tracker,
                    std::vector<ProtocolState>& states) {
    states.clear();
    processes = std::max(processes, execution.threads);
    // Per process: its last annotation above the lowest byte, and its site in that byte.
    std::array<std::uint64_t, limits::processes> where;
    std::fill_n(where.begin(), processes, 0);
    const auto hash = [&](std::size_t p) { return mix(where[p], tracker.state(p)); };
    std::uint64_t broken = 0;
    std::size_t mover = 0;
    std::size_t rival = 0;
    auto annotation = execution.annotations.begin();
    for (std::uint32_t now = 0; now < execution.steps.size(); ++now) {
        const Step& step = execution.steps[now];
        std::uint64_t& own = where[step.process];
        bool changed = tracker.advance(now, step) || detail::gives_site(step);
        for (; annotation != execution.annotations.end() && annotation->step == now; ++annotation) {
            own = mix(std::hash<std::string>()(annotation->tag), annotation->value) << 8;
            changed = true;
        }
        for (const Violation& violation : execution.violations) {
            if (violation.steps.empty() || violation.steps.back() != now) continue;
            for (const char c : violation.property) broken = mix(broken, c);
        }
        if (!changed) continue;
        if (step.access.action != Action::crash) own = own >> 8 << 8 | step.access.site;
        std::uint64_t all = 0;
        for (std::size_t p = 0; p < processes; ++p) all += hash(p);
        if (step.process != mover) rival = std::exchange(mover, step.process);
        states.push_back({now + 1, hash(mover), hash(rival), all, broken});
    }
}

}  // namespace confree::check
