// What simulated memory asks of the simulator. Outside a simulated process, each of these acts at
// once and leaves no record.
#pragma once

#include <confree/check/execution.hpp>

#include <atomic>
#include <cstdint>
#include <string>

namespace confree::check::detail {

/// How reports show the bits of a cell.
enum class Format : std::uint8_t { natural, integer, pointer, opaque };

/// This thread's current run, and the cells made in it.
struct Census {
    std::uint32_t run = 1;
    std::uint32_t cells = 0;
};
inline constinit thread_local Census census;

/// Cells are numbered from 1 as they are made, so a number means the same under every schedule.
/// One from before the run gets its number when it is first used, and this mark.
inline constexpr std::uint32_t inherited = 1U << 29;

struct Cell {
    std::uint64_t bits = 0;
    Format format = Format::opaque;
    bool was_buffered = false;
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

std::uint64_t load(Cell& cell, std::memory_order order);
void store(Cell& cell, std::uint64_t bits, std::memory_order order);

/// A read-modify-write is one step: these two calls, with the computation between them.
std::uint64_t begin_update(Cell& cell);
void end_update(Cell& cell, std::uint64_t bits, bool writes, std::memory_order order);

/// Drops the buffered stores to a cell that is being destroyed.
void forget(const Cell& cell);

void touch_plain(PlainId& id, Touch touch);

/// A register or snapshot, numbered in order of construction.
struct Shared {
    bool snapshot = false;
    std::uint32_t ordinal = 0;
};

Shared declare_shared(bool snapshot);

/// The scope of an operation on a register or snapshot. At paper steps, it is one step.
class Operation {
public:
    Operation(Shared shared, Action action, std::uint64_t round = 0);
    ~Operation();
    Operation(const Operation&) = delete;
    Operation& operator=(const Operation&) = delete;

    /// Whether a report wants the value that was read or written.
    [[nodiscard]] bool narrated() const;
    void narrate(const std::string& value) const;

private:
    Shared shared_;
    Action action_;
    std::uint64_t round_;
    bool outermost_ = false;
};

}  // namespace confree::check::detail
