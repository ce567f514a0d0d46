// What a memory model means for a case and its schedule. simulator/memory/ has the models
// themselves.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "case.hpp"

namespace confree::check::detail {

struct MemoryTraits {
    std::string_view name;  ///< As in a case file.
    bool has_flushes;       ///< A store may wait in a buffer, until a move flushes it.
    /// A run is an execution graph: an access may pass newer stores, and only synchronisation or a
    /// hand-off puts one call before another.
    bool has_graph;
    std::size_t most_steps;  ///< In one run.
    std::size_t step_cost;   ///< The time that a step takes, roughly, in sequential steps.
};

/// In the order of MemoryModel.
inline constexpr std::array<MemoryTraits, 3> memory_models{{
    {"sequential", false, false, limits::steps, 1},
    {"store-buffer", true, false, limits::steps, 1},
    {"c++", false, true, limits::cpp_steps, 2},
}};

inline const MemoryTraits& memory_of(const Case& input) {
    return memory_models[static_cast<std::size_t>(input.memory())];
}

/// Whether a step of this case can have a choice: of a store to read, or of an alternative that the
/// code offers.
bool has_choices(const Case& input);

// A step that offers alternatives takes the first one by default. `p2?` takes the second, and
// `p2~N` passes over N of them, as a load passes over N stores.

constexpr std::uint16_t choice_of_alternative(std::size_t alternative) {
    return alternative == 1 ? Move::spurious : static_cast<std::uint16_t>(alternative);
}

constexpr std::size_t alternative_of_choice(std::uint16_t choice) {
    return choice == Move::spurious ? 1 : choice & Move::oldest;
}

}  // namespace confree::check::detail
