// The scheduler of the guided search.
#pragma once

#include <confree/check/base/random.hpp>
#include <confree/check/search/strategy.hpp>

#include <cstdint>

#include "few_switches.hpp"
#include "policies.hpp"

namespace confree::check::detail {

/// Picks who steps, by a different policy in each phase of each run. That is swarm testing (Groce,
/// Zhang, Eide, Chen and Regehr, ISSTA 2012): a run that does one thing consistently reaches states
/// that a mix of everything at each step does not.
///
/// A phase draws its policy and that policy's parameters, and lasts a random number of steps or to
/// the end of the run. It may also stall some processes, which then run only when no other can. A
/// policy of the group `many_switches` answers two questions, in `switches` and `successor`.
/// FewSwitches answers them for the other group.
///
/// For example, a first phase of `stall` leaves p1 just after its first write. The next phase, of
/// `after-writes`, stalls p1 and lets p2 and p3 take turns, so they must finish without p1.
class Swarm {
public:
    Swarm(Random& random, const Policies& policies, const SearchSetup& setup);

    /// For a new run, in which each phase has that chance of a policy with few switches.
    void begin(std::size_t percent_few_switches);
    std::uint8_t next(const Position& position);

private:
    Policy draw_policy();
    void begin_phase(const Position& position);
    /// Whether the current process gives way before its next step.
    bool switches(const Position& position);
    std::uint8_t successor(ProcessSet all);

    Random& random_;
    const Policies& policies_;
    std::size_t processes_;
    std::size_t length_;
    FewSwitches few_switches_;
    std::size_t percent_few_switches_ = 0;
    std::uint8_t current_ = 0;

    // Of the current phase.
    Policy policy_ = Policy::bursts;
    bool has_few_switches_ = false;
    std::size_t steps_left_ = 0;
    std::size_t turns_left_ = 0;  // Of `stall`.
    ProcessSet stalled_ = 0;
    std::uint64_t salt_ = 0;  // Chooses the sites.
    std::size_t site_odds_ = 1;
    bool sites_per_process_ = false;
    std::size_t switch_odds_ = 1;
    std::uint8_t victim_ = 0;          // Of `starve`.
    std::size_t calls_per_pause_ = 1;  // Of the others, on average, while the victim waits.
    std::uint8_t last_rival_ = 0;
};

}  // namespace confree::check::detail
