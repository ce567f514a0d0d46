// The locations of simulated memory.
#pragma once

#include <confree/check/cases/execution.hpp>

#include <cstdint>

namespace confree::check::detail {

/// How reports show the bits of a cell.
enum class Format : std::uint8_t { natural, integer, pointer, opaque };

/// An atomic variable.
struct Cell {
    std::uint64_t bits = 0;  ///< Its newest value that has reached memory.
    Format format = Format::opaque;
    bool was_buffered = false;  ///< A store to it has waited in a store buffer.
    /// It changes all the time, as the clock does. So a new value is no sign of progress.
    bool ticks = false;
    bool hooked = false;  ///< It stands for a variable of an ordinary program.
    /// It is part of a lock or a wait, whose memory orders are not the user's to choose. The
    /// user's fences do not synchronise through it.
    bool internal = false;
    /// It is internal, and only tells the searches that threads share something, such as the clock.
    /// Only updates access it, and their order puts no `seq_cst` fences in order.
    bool is_bookkeeping = false;
    std::uint32_t id = 0;   ///< Its number in the run `run`, perhaps with the bit `inherited`.
    std::uint32_t run = 0;  ///< The serial number of the last run that made or used it.

    [[nodiscard]] std::uint32_t number() const { return id % inherited; }
};

/// Names a plain variable within one run.
struct PlainId {
    std::uint32_t number = 0;
    std::uint32_t run = 0;
};

/// What an access does to its bytes. Bit 0 is set if it writes them, and bit 1 if it is atomic.
enum class Use : std::uint16_t {
    read = 0,
    write = 1,
    atomic_read = 2,
    atomic_write = 3,
    construct = 4 | write,
    destroy = 8 | write,
};

constexpr bool writes(Use use) { return (static_cast<unsigned>(use) & 1) != 0; }
constexpr bool is_atomic(Use use) { return (static_cast<unsigned>(use) & 2) != 0; }

}  // namespace confree::check::detail
