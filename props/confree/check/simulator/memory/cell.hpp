// The locations of simulated memory.
#pragma once

#include <confree/check/cases/execution.hpp>

#include <cstdint>

namespace confree::check::detail {

/// How reports show the bits of a cell.
enum class Format : std::uint8_t { natural, integer, pointer, opaque };

/// This thread's current run, and the cells made in it.
struct Census {
    std::uint32_t run = 1;
    std::uint32_t cells = 0;
    bool cpp = false;    ///< Processes are running in the C++ model,
    bool folds = false;  ///< for a search that folds spins.
};
inline constinit thread_local Census census;

struct Cell {
    std::uint64_t bits = 0;
    Format format = Format::opaque;
    bool was_buffered = false;
    bool unseen = false;  ///< A new value here is no sign that a process has got any further.
    bool hooked = false;  ///< It stands for a variable of an ordinary program.
    bool internal =
        false;  ///< Part of a lock or a wait, whose orders are not the user's to choose.
    std::uint32_t id = ++census.cells % inherited;
    std::uint32_t run = census.run;

    [[nodiscard]] std::uint32_t number() const { return id % inherited; }
};

/// Names a plain variable within one run.
struct PlainId {
    std::uint32_t number = 0;
    std::uint32_t run = 0;
};

enum class Touch : std::uint8_t { read, write, construct, destroy };

}  // namespace confree::check::detail
