// The scheduling policies that preempt rarely. Most bugs need few switches, each at the right
// place.
#pragma once

#include <confree/check/base/random.hpp>
#include <confree/check/search/strategy.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "policies.hpp"

namespace confree::check::detail {

/// Runs processes in turns. A turn is a stretch of one process's steps, and ends only where a
/// switch is likely to matter: at the end of a call, beside a write, or after the first read of
/// another's write.
///
/// Under `at-writes` and `stall`, each turn goes to another process and ends beside a write or with
/// its call. Under `overtake`, a victim and a writer go through the stages below, again and again.
///
/// For example, `overtake` stops a pop that has just read the top of a stack. The writer pops twice
/// and pushes, which brings the same node back to the top, and then the victim goes on: that is
/// ABA.
class FewSwitches {
public:
    FewSwitches(Random& random, const SearchSetup& setup);

    void begin_run() { steps_seen_ = 0; }
    void begin_phase(Policy policy);

    /// Begins a turn, and gives its process.
    std::uint8_t begin_turn(ProcessSet candidates);
    /// Asked after each step of the turn.
    bool turn_is_over(const Position& position);

private:
    /// Of `overtake`, in order.
    enum class Stage {
        victim_begins,     ///< The victim begins a call, so that others may know of it.
        writer_writes,     ///< The writer stops beside a write.
        victim_reads,      ///< The victim stops after reading something new, or beside a write.
        writer_overtakes,  ///< The writer makes whole calls, which outdate what the victim knows.
        victim_finishes,
    };
    /// The points at which a turn may end.
    enum class Stop { call_end, beside_write, after_new_value };

    std::uint8_t next_stage(ProcessSet candidates);
    std::uint8_t keep_or_replace(std::uint8_t& role, std::uint8_t opponent, ProcessSet candidates);
    std::uint8_t other_than(std::uint8_t process, ProcessSet candidates);
    std::uint8_t run_to_write(std::uint8_t process);
    std::uint8_t run_until(std::uint8_t process, Stop stop, std::size_t count);
    bool has_read_new_value(const std::vector<Step>& steps);

    Random& random_;
    std::size_t call_steps_;  // About those of a call that runs alone.
    bool may_block_;

    // Of the current phase.
    bool overtakes_ = false;
    std::size_t most_stops_ = 1;  // The most points beside a write that one turn passes.
    bool begun_ = false;
    Stage next_stage_ = Stage::victim_begins;
    std::uint8_t writer_ = 0;
    std::uint8_t victim_ = 0;

    // Of the current turn.
    std::uint8_t process_ = 0;
    Stop stop_ = Stop::call_end;
    std::size_t stops_left_ = 0;
    std::size_t steps_left_ = 0;

    std::size_t steps_seen_ = 0;
    std::array<ProcessSet, 256>
        unaware_{};  // By a hash of an object: who has not read its last write.
};

}  // namespace confree::check::detail
