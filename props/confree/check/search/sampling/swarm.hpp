// A scheduler with a different temperament in each phase of each run (swarm testing).
#pragma once

#include <confree/check/base/random.hpp>
#include <confree/check/simulator/runner.hpp>

#include <cstdint>

#include <confree/check/search/strategy.hpp>
#include "few_preemptions.hpp"

namespace confree::check::detail {

class Adversary {
public:
    Adversary(Random& random, const SearchSetup& setup);

    /// For a new run, in which each phase has that chance to be made of `Legs`.
    void begin(std::size_t legs_percent);
    std::uint8_t next(const Position& position);

private:
    enum class Style {
        uniform,   ///< Any process, at each step.
        bursts,    ///< Switches at random, at one rate.
        sites,     ///< Switches before certain lines of the code only.
        periodic,  ///< The same, but always and in a fixed order, as a livelock needs.
        starve,    ///< Gives a victim a few steps, and the others whole calls.
        solo,      ///< One process finishes one call, which ends the phase.
        relay,     ///< See Legs::Plot.
        ambush,    ///< Likewise.
        prelude,   ///< A short relay, which leaves some calls stalled for the next phase.
        duel,      ///< Switches after each write, so that nobody's goes unseen by the others.
    };

    Style draw_style();
    void begin_phase(const Position& position);
    [[nodiscard]] bool in_legs() const {
        return style_ == Style::relay || style_ == Style::ambush || style_ == Style::prelude;
    }
    bool yields(const Position& position);
    std::uint8_t successor(ProcessSet all);

    Random& random_;
    std::size_t processes_;
    std::size_t length_;
    Legs legs_;

    std::size_t legs_percent_ = 0;
    Style style_ = Style::bursts;
    std::size_t phase_left_ = 0;
    std::size_t legs_left_ = 0;  // Of a prelude.
    ProcessSet stalled_ = 0;     // They run only when nobody else can.
    std::uint64_t salt_ = 0;     // Chooses the sites.
    std::size_t site_odds_ = 1;
    std::size_t switch_odds_ = 1;
    std::size_t calls_per_pause_ = 1;  // Of the others, on average, while the victim waits.
    bool sites_per_process_ = false;
    std::uint8_t victim_ = 0;
    std::uint8_t current_ = 0;
    std::uint8_t last_rival_ = 0;
};

}  // namespace confree::check::detail
