// Which calls precede which, as a partial order such as happens-before rather than by their times.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace confree::check {

/// For each call of a history, and each process: how many of that process's first calls precede it.
/// The calls of one process are listed in their order. A pending call precedes none.
struct Precedence {
    std::size_t processes = 0;
    std::vector<std::uint32_t> counts;

    [[nodiscard]] std::span<const std::uint32_t> of(std::size_t call) const {
        return {counts.data() + call * processes, processes};
    }
};

}  // namespace confree::check
