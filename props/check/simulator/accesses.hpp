// What simulated memory asks of the simulator. Outside a simulated process, each of these acts at
// once and leaves no record.
#pragma once

#include <confree/check/cases/execution.hpp>
#include <confree/check/simulator/memory/cell.hpp>

#include <atomic>
#include <cstdint>
#include <optional>
#include <string>

namespace confree::check::detail {

std::uint64_t load(Cell& cell, std::memory_order order);
void store(Cell& cell, std::uint64_t bits, std::memory_order order);

/// A read-modify-write is one step: these two calls, with the computation between them.
std::uint64_t begin_update(Cell& cell);
void end_update(Cell& cell, std::uint64_t bits, bool writes, std::memory_order order);

/// Drops the buffered stores to a cell that is being destroyed.
void forget(const Cell& cell);

void touch_plain(PlainId& id, Touch touch);

/// Empty outside a simulated process.
std::optional<std::size_t> running_process();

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
