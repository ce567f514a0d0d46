// What the sampling strategies add in the C++ model: weak choices, and hand-offs.
#pragma once

#include <confree/check/base/random.hpp>
#include <confree/check/search/strategy.hpp>
#include <confree/check/simulator/simulator.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "policies.hpp"

namespace confree::check::detail {

/// The policies `stale-reads`, `rereads` and `torn-reads`. Each run uses one of the first two, and
/// most runs use the third as well.
///
/// Memory is fair: a process makes only so many weak choices in a row, and a run ends without any.
/// A choice here is only what the move asks for. The memory model makes the nearest one that it
/// allows.
///
/// For example, a reader of a sequence lock loads the version, the data, and the version again.
/// `rereads` asks for an old store at that last load, so the reader sees no change although its
/// data are new.
class WeakSampler {
public:
    WeakSampler(Random& random, const Policies& policies, const SearchSetup& setup);

    /// Draws the parameters of the next run, whose prefix has so many steps and hand-offs.
    void plan(std::size_t steps, std::size_t handoffs);

    /// The next move, if the last was a hand-off to a process that was about to step.
    std::optional<Move> resume(const Position& position);
    /// The step of that process, or a hand-off before it.
    Move move(std::uint8_t process, const Position& position);

private:
    /// The next few loads of a process that others have overtaken in mid-call are stale, but one.
    struct TornRead {
        std::uint8_t process = 0;
        std::size_t loads_left = 0;
        std::size_t fresh_at = 0;  ///< The value of `loads_left` at the one load that is not stale.
    };

    /// Whether the next step is to be stale. Empty unless it is part of a torn read.
    std::optional<bool> after_being_overtaken(std::uint8_t process, const Position& position);
    std::uint16_t choice(std::uint8_t process, const Position& position);
    [[nodiscard]] bool is_all_seq_cst(std::uint8_t process) const;
    [[nodiscard]] bool reads_again(std::uint8_t process) const;

    Random& random_;
    const Policies& policies_;
    const Threads& threads_;
    const CppMemory& memory_;
    std::size_t length_;
    std::size_t most_handoffs_;

    std::size_t odds_ = 1;
    std::size_t site_odds_ = 1;
    std::uint64_t salt_ = 0;  // Chooses the sites.
    bool rereads_ = false;  // Only a load that checks an earlier one is stale, and agrees with it.
    bool passes_seq_cst_ = false;
    std::size_t fair_from_ = 0;  // From this step on there is no weak choice.
    std::array<std::uint8_t, limits::processes> in_a_row_{};

    bool tears_ = false;
    TornRead torn_;
    std::size_t returns_ = 0;  // The calls that have returned.
    std::array<std::size_t, limits::processes>
        returns_seen_{};  // Their number at each process's last step.

    std::size_t handoff_odds_ = 0;
    std::size_t handoffs_left_ = 0;
    std::optional<std::uint8_t> receiver_;
    ProcessSet senders_ = 0;
};

}  // namespace confree::check::detail
