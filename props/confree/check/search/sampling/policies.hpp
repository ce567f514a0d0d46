// Every heuristic of the sampling searches, with its numbers. docs/search.md describes them for
// users.
//
// The numbers were tuned on the scoreboard of seeded bugs. The reason beside each says what it
// trades.
#pragma once

#include <confree/check/base/random.hpp>

#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace confree::check::detail {

/// In the order of the table below.
enum class Policy : std::uint8_t {
    uniform,
    bursts,
    sites,
    periodic,
    starve,
    solo,
    after_writes,
    overtake,
    stall,
    at_writes,
    rare_states,
    repeat_attempts,
    restarts,
    starvation_schedules,
    deep_searches,
    large_cases,
    stale_reads,
    rereads,
    torn_reads,
    alternatives,
    early_resumes,
};

/// Each phase of a guided run draws one scheduling policy: first a group, and then by weight.
enum class Group : std::uint8_t { many_switches, few_switches, other };

struct PolicyRow {
    std::string_view name;
    Group group = Group::other;
    std::size_t weight = 0;
};

inline constexpr std::array<PolicyRow, 21> policy_table{{
    // Any process at each step. It needs no knowledge, and reaches every schedule.
    {"uniform", Group::many_switches, 2},
    // Switches at random, at a rate that is drawn for the phase.
    {"bursts", Group::many_switches, 2},
    // Switches only before some sites of the code. It has the most weight, since a bug that needs a
    // switch at one line mostly needs it there several times.
    {"sites", Group::many_switches, 3},
    // Always switches before those sites, and in a fixed order, as a livelock needs.
    {"periodic", Group::many_switches, 2},
    // Gives a victim a few steps, and the others whole calls.
    {"starve", Group::many_switches, 2},
    // One process finishes one call, which ends the phase.
    {"solo", Group::many_switches, 2},
    // Switches after each write, so that none goes unseen. It also follows half of all `stall`
    // phases, and so has the least weight.
    {"after-writes", Group::many_switches, 1},
    // Stops a victim that has just read something new, while a writer makes whole calls. It has the
    // most choices to get right, and so the most weight.
    {"overtake", Group::few_switches, 4},
    // A short `at-writes`, which leaves some calls stalled while the others compete in the next
    // phase.
    {"stall", Group::few_switches, 3},
    // Runs one process at a time, for a whole call or until just before or after a write.
    {"at-writes", Group::few_switches, 2},

    // Begins a run by returning to a state that few runs have reached.
    {"rare-states"},
    // Begins a run by repeating the attempts that a call has failed, to build a livelock.
    {"repeat-attempts"},
    // Now and then forgets all states, since early luck decides which are kept.
    {"restarts"},
    // Lengthens a case, to starve a call for as long as a large bound allows.
    {"starvation-schedules"},
    // From scratch: gives half of the work on small cases to long searches of a few.
    {"deep-searches"},
    // From scratch: gives a share of the work to cases with many processes or operations.
    {"large-cases"},

    // In the C++ model: makes accesses pass stores, and weak compare-exchanges fail, at random.
    {"stale-reads"},
    // In the C++ model: makes a load that checks an earlier one agree with it.
    {"rereads"},
    // In the C++ model: after a process has been overtaken, makes all but one of its loads stale.
    {"torn-reads"},
    // Takes other alternatives than the first: spurious wake-ups, other waiters, reused blocks.
    {"alternatives"},
    // Gives steps to a thread that has yielded, so that it times out or gives up its spin.
    {"early-resumes"},
}};

namespace tuning {

/// Odds of one in this many stand for never.
inline constexpr std::size_t never = 1U << 30;

// Choosing the group.

/// Few switches find what they can find soon, and livelocks need many. So the share of the group
/// `few_switches` falls after the first runs of a search.
inline constexpr std::size_t early_runs = 256;
inline constexpr std::size_t early_percent_few_switches = 65;
inline constexpr std::size_t later_percent_few_switches = 20;

// bursts, sites, periodic and starve.

/// A longer burst is about a whole call, and `solo` has those.
inline constexpr std::size_t longest_burst = 64;
/// One site in up to so many is chosen: from all sites, down to about one in a short call.
inline constexpr std::size_t most_site_odds = 8;
/// At a chosen site, `sites` switches one time in up to so many, so that a loop may go round first.
inline constexpr std::size_t most_switch_odds = 4;
/// In half of its phases, `starve` lets up to so many calls pass at once, which outdates more.
inline constexpr std::size_t most_calls_per_pause = 8;

// at-writes, stall and overtake.

/// What makes a call longer than this is mostly a loop of loads, which has no writes to stop at.
inline constexpr std::size_t usual_call_steps = 40;
/// A process runs past up to so many writes, in tenths of the steps of a call. Below ten it mostly
/// stops in its first call, and above ten it may reach its second.
inline constexpr std::size_t fewest_tenths_of_call = 5;
inline constexpr std::size_t most_tenths_of_call = 12;
/// The turns of `stall`: enough to leave one to three calls halfway.
inline constexpr std::size_t fewest_stall_turns = 2;
inline constexpr std::size_t most_stall_turns = 4;
/// The writer's calls in `overtake`. Two bring a double buffer back to its first half, and more do
/// that for a small pool.
inline constexpr std::size_t fewest_overtaking_calls = 2;
inline constexpr std::size_t most_overtaking_calls = 5;

// rare-states and restarts.

/// Most searches from scratch leave their case within so many runs, and so need not record states.
inline constexpr std::size_t runs_before_recording = 8;
/// Until then, every state has been seen only once or twice, and none stands out as rare.
inline constexpr std::size_t runs_before_returning = 16;
/// One run in so many starts afresh. Early on, fresh runs still find many new states.
inline constexpr std::size_t early_fresh_odds = 2;
inline constexpr std::size_t later_fresh_odds = 4;
/// The rarest of up to so many random states is taken. That favours rare ones without sorting.
inline constexpr std::size_t most_tournament_rivals = 16;
/// These two bound the memory of a search.
inline constexpr std::size_t most_states = 1 << 16;
inline constexpr std::size_t longest_prefix = 1 << 13;
/// The time to a failure has a heavy tail. Each life of the search is an eighth longer than the
/// last, so that a bug which needs a long one gets it in the end.
inline constexpr std::size_t runs_before_restart = 12'000;

// repeat-attempts.

/// One failed attempt shows no loop yet.
inline constexpr std::uint64_t fewest_attempts_to_repeat = 2;
/// Correct code fails a few attempts too, so a run that leads no further is dropped after so many
/// tries.
inline constexpr std::size_t tries_to_repeat = 64;

// starvation-schedules.

/// Generated cases have enough calls to break a bound of up to so many attempts by themselves.
inline constexpr std::uint64_t attempts_within_reach = 64;
/// These runs are long, and mostly find nothing, so they get one part in so many of the work.
inline constexpr std::uint64_t starvation_work_odds = 8;
/// A fuzzer does not count work, so one input in so many also stands for such a run.
inline constexpr std::size_t starvation_input_odds = 16;

// deep-searches and large-cases. Work is counted in runs, of which a long one counts as several.

/// A case that is not searched deeply gets up to this much. One run of a large case is several
/// units.
inline constexpr std::uint64_t most_work_on_small_case = 16;
inline constexpr std::uint64_t most_work_on_large_case = 128;
/// A deep search may use one part in so many of all the work so far, so the easy bugs come first.
inline constexpr std::uint64_t deep_share_of_work = 32;
/// No case gets more than this, which is half of the largest batch.
inline constexpr std::uint64_t most_work_on_case = 4096;
/// The weights of the large sizes, in units of `1 / LargeCases::odds`, where small cases have 2. A
/// few processes among many cost little, and so get more.
inline constexpr double weight_of_few_among_many = 24;
inline constexpr double weight_of_other_large_size = 6;
/// Large cases begin as if they had had this much work, since most bugs show sooner without them.
inline constexpr double head_start_of_small_cases = 32;
/// Bounds grow so fast with the processes that one livelock may cost as much as a batch. So only
/// one large case in so many gets runs that are long enough for one.
inline constexpr std::size_t large_livelock_odds = 8;

// stale-reads, rereads and torn-reads.

/// Each run draws its odds of a weak choice from these. Most bugs need several in a short stretch.
inline constexpr std::array<std::size_t, 8> weak_choice_odds{1, 1, 2, 2, 2, 4, 8, 32};
/// Each run draws the odds of a hand-off from these, and 0 is none. A hand-off only takes freedom
/// from memory, and matters only to a check of the order of calls, so half of the runs have none.
inline constexpr std::array<std::size_t, 6> handoff_odds{0, 0, 0, 1, 2, 8};
/// To pass a seq_cst store with a seq_cst access seldom shows more than another schedule would, and
/// is slow to check. Only one run in so many does it.
inline constexpr std::size_t seq_cst_passing_odds = 8;
/// Far enough for a load to agree with any recent one, and near enough to be cheap to check.
inline constexpr std::uint16_t furthest_back = 32;
/// A load checks an earlier one if that is among the last so many events of its call.
inline constexpr int events_to_recheck = 16;
/// A writer that alternates between two buffers is back at the first after so many calls.
inline constexpr std::size_t calls_to_overtake = 2;
/// About the loads of a reader that copies a few words and validates them.
inline constexpr std::size_t loads_in_torn_read = 6;

// alternatives, early-resumes and flushes. Each run draws one of these odds.

/// Spurious wake-ups and reused blocks hide other bugs, so half of the runs have none.
inline constexpr std::array<std::size_t, 4> alternative_odds{1, 4, never, never};
/// From nearly at once to never, since a bug may need either.
inline constexpr std::array<std::size_t, 4> resume_odds{2, 8, 64, never};
inline constexpr std::array<std::size_t, 4> flush_odds{2, 8, 64, never};
/// A resumed thread mostly gets a few steps. One in so many gets enough to use up a bounded spin.
inline constexpr std::size_t long_resume_odds = 16;
inline constexpr std::size_t short_resume_steps = 4;
inline constexpr std::size_t long_resume_steps = 4096;

}  // namespace tuning

/// The policies that one search uses.
class Policies {
public:
    /// All but the named ones. Throws InputError for an unknown name, or if no scheduling policy is
    /// left.
    explicit Policies(std::span<const std::string> without);

    [[nodiscard]] bool has(Policy policy) const { return !off_[static_cast<std::size_t>(policy)]; }
    /// By weight, from that group, or from the other one if all of this one are off.
    Policy draw(Group group, Random& random) const;

private:
    [[nodiscard]] std::size_t weight_of(Group group) const;

    std::bitset<policy_table.size()> off_;
};

/// The names in a list with commas. Throws InputError as `Policies` does.
std::vector<std::string> policy_names_in(std::string_view list);

inline Group group_of(Policy policy) {
    return policy_table[static_cast<std::size_t>(policy)].group;
}

}  // namespace confree::check::detail
