// Runs processes alone, one after another. Most bugs need few switches, each at the right place.
#pragma once

#include <confree/check/base/random.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <confree/check/search/strategy.hpp>

namespace confree::check::detail {

inline bool writes(Access access) {
    return access.action == Action::store || access.action == Action::update ||
           access.action == Action::write;
}

/// A leg is a stretch of one process's steps.
class Legs {
public:
    enum class Plot {
        /// Each leg is a whole call, or ends just before or after a write.
        relay,
        /// A victim stops in mid-call, having read something new or beside a write. A writer then
        /// makes whole calls, which outdate what the victim knows, and the victim goes on.
        ambush,
    };

    Legs(Random& random, const SearchSetup& setup);

    /// For a new run.
    void forget() { seen_ = 0; }
    void follow(Plot plot);

    /// Begins a leg, and gives its process.
    std::uint8_t begin(ProcessSet candidates);
    /// Asked after each step of the leg.
    bool over(const Position& position);

private:
    /// Of an ambush, in order.
    enum class Act {
        enter,  ///< The victim begins a call, so that others may know of it.
        bait,   ///< The writer stops beside a write.
        trap,
        overtake,
        spring,
    };
    enum class Place { call_end, write, news };

    std::uint8_t next_act(ProcessSet candidates);
    std::uint8_t cast(std::uint8_t& role, std::uint8_t opponent, ProcessSet candidates);
    std::uint8_t other_than(std::uint8_t process, ProcessSet candidates);
    std::uint8_t beside_write(std::uint8_t process);
    std::uint8_t start(std::uint8_t process, Place place, std::size_t count);
    bool has_read_news(const std::vector<Step>& steps);

    Random& random_;
    std::size_t call_steps_;  // About those of a call that runs alone.
    bool blocks_;

    Plot plot_ = Plot::relay;
    std::size_t longest_ = 1;  // Leg, in places beside a write.
    bool begun_ = false;
    Act next_act_ = Act::enter;
    std::uint8_t writer_ = 0;
    std::uint8_t victim_ = 0;

    std::uint8_t process_ = 0;
    Place place_ = Place::call_end;  // The leg ends at one of these.
    std::size_t places_left_ = 0;
    std::size_t steps_left_ = 0;

    std::size_t seen_ = 0;
    std::array<ProcessSet, 256> unaware_{};  // Of the last write, by a hash of its object.
};

}  // namespace confree::check::detail
