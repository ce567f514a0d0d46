// What simulated memory asks of the simulator. Outside a simulated process, each of these acts at
// once and leaves no record.
#pragma once

#include <confree/check/simulator/memory/cell.hpp>
#include <confree/check/simulator/memory/request.hpp>

#include <cstdint>
#include <string_view>

namespace confree::check::detail {

std::uint64_t load(Cell& cell, Order order);
void store(Cell& cell, std::uint64_t bits, Order order);
/// Takes the parts of a Request one by one. In registers they leave nothing on the caller's stack
/// that would hide a spin.
Updated update(Cell& cell, Manner manner, Modify modify, std::uint64_t operand,
               std::uint64_t expected);
void fence(Order order);

/// Numbers a new atomic.
void construct(Cell& cell);
void destroy(const Cell& cell);

void touch_plain(PlainId& id, Use use);

/// For reports. These do nothing unless the run is narrated.
void name_cell(const Cell& cell, std::string_view name);
void name_plain(PlainId& id, std::string_view name);

}  // namespace confree::check::detail
