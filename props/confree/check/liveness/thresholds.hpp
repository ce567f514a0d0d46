// Every number that decides when a thread yields, or when a run counts as stuck.
#pragma once

#include <confree/check/cases/case.hpp>

#include <cstddef>
#include <cstdint>

namespace confree::check::detail::thresholds {

// Spins.

/// The most reads in one turn of a loop that is still found. It is enough to read an entry of every
/// process twice.
inline constexpr std::ptrdiff_t reads_in_a_turn = 2 * limits::processes;
/// A loop may count its turns on the heap, where no fingerprint sees it. So an exhaustive search
/// takes a loop for a spin only once it has gone round on the same values for up to so many steps.
inline constexpr std::uint64_t steps_to_confirm_spin = 20'000;

// Calls that may block.

/// One call may release what another waits for, and then wait itself. So it is a deadlock only when
/// each has used up its steps so many times without any return.
inline constexpr std::uint64_t turns_before_deadlock = 3;

// The threads of a program.

/// A thread yields after so many steps. That is long enough for most tests to end within one turn,
/// and short enough that a loop which never repeats itself costs little.
inline constexpr std::uint64_t steps_in_a_turn = 500;
/// Turns differ in length by less than this. Equal ones might all end while a thread holds a lock
/// that it polls.
inline constexpr std::uint64_t turn_variation = 7;
/// A thread yields once its step is the same as two of its last so many.
inline constexpr std::size_t remembered_steps = 8;
/// Fingerprints cost several steps each, so they are taken only after so many steps without a
/// change.
inline constexpr std::uint64_t quiet_steps_before_fingerprints = 64;
/// In a long wait they are taken only for the first so many steps of each round.
inline constexpr std::uint64_t fingerprints_in_a_round = 1024;
inline constexpr std::uint64_t quiet_steps_in_a_round = 8192;
/// Every so many steps without a change, the run is tested for a livelock. In that time each thread
/// has come round its loop twice.
inline constexpr std::uint64_t quiet_steps_between_tests = 256;
/// A thread that reads the clock, or counts its turns to back off, never has the same state twice.
/// It counts as spinning after so many steps without a change. That outlasts back-offs, and most
/// loops that give up after a number of tries, and it is half the steps that a run may have.
inline constexpr std::uint64_t quiet_steps_before_giving_up = 1'000'000;
/// While such a failure is shrunk, so many are enough. The result is then run in full.
inline constexpr std::uint64_t quiet_steps_before_giving_up_again = 50'000;
/// After so many plain accesses in a row a thread yields, since it may wait for one that it races
/// with.
inline constexpr std::uint64_t plain_accesses_in_a_turn = 100'000;
/// After so many such turns, about a second of work, the run ends without a verdict.
inline constexpr std::uint64_t turns_of_plain_accesses = 1000;
/// `main` takes no steps while it is alone. After so many accesses it does, since it may be
/// spinning.
inline constexpr std::uint64_t accesses_without_steps = 100'000;
/// Threads that outlive `main` go on for so many steps, as they could before its very last moment.
inline constexpr std::size_t steps_after_exit = 1000;

// Fair memory: weak choices may delay a process, but not for ever.

/// A sampled run gives a process at most so many weak choices in a row.
inline constexpr std::uint8_t weak_choices_in_a_row = 16;

}  // namespace confree::check::detail::thresholds
