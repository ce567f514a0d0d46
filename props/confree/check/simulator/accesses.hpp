// What simulated memory asks of the simulator. Outside a simulated process, each of these acts at
// once and leaves no record.
#pragma once

#include <confree/check/cases/execution.hpp>
#include <confree/check/simulator/memory/cell.hpp>
#include <confree/check/simulator/memory/request.hpp>

#include <atomic>
#include <cstdint>
#include <optional>
#include <string>

namespace confree::check::detail {

std::uint64_t load(Cell& cell, Order order);
void store(Cell& cell, std::uint64_t bits, Order order);
/// The parts of a Request. In registers they leave nothing on the stack that would hide a spin.
Updated update(Cell& cell, Manner manner, Modify modify, std::uint64_t operand,
               std::uint64_t expected);
void fence(Order order);

/// Only in the C++ model.
void construct(const Cell& cell);
/// Only there, or for a cell that has had buffered stores.
void destroy(const Cell& cell);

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
