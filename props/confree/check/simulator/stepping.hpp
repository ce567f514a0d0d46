// The step of an access to an atomic, as all memory models take it.
#pragma once

#include "simulator.hpp"

namespace confree::check::detail {

// Sites below this one are operations on registers and snapshots; the rest are bare atomics.
inline constexpr unsigned first_bare_site = 128;

/// The program may have AddressSanitizer although this file does not, and others may have freed the
/// cell while the process waited for its turn.
[[gnu::always_inline]] inline void check_address(Cell& cell, Action action) {
    if (__asan_load8 != nullptr)
        (action == Action::load ? __asan_load8 : __asan_store8)(&cell.bits);
}

/// False if the access must have no effect.
[[gnu::always_inline]] inline bool take_step(Simulator& simulator, Cell& cell, Action action) {
    const SimulatedProcess& me = simulator.current();
    simulator.check_stack();
    if (cell.run != census.run) [[unlikely]] {
        check_address(cell, action);
        cell.run = census.run;
        cell.id = ++census.cells | inherited;
    }
    const auto bare = first_bare_site + (cell.id * 3 + static_cast<unsigned>(action)) % 128;
    const Access access{action, me.site != 0 ? me.site : static_cast<std::uint8_t>(bare), cell.id};
    if (me.grouped ? simulator.unwinding() : !simulator.step(access)) return false;
    check_address(cell, action);
    return true;
}

[[gnu::always_inline]] inline void record_value(Simulator& simulator, const Cell& cell,
                                                std::uint64_t bits) {
    if (cell.format >= Format::pointer) return;
    Step& step = simulator.execution().steps.back();
    step.value = static_cast<std::uint32_t>(bits);
    step.high = static_cast<std::uint32_t>(bits >> 32);
}

// The accesses of the C++ model, in cpp_accesses.cpp. They need a running process.
std::uint64_t cpp_load(Cell& cell, Order order);
void cpp_store(Cell& cell, std::uint64_t bits, Order order);
Updated cpp_update(Cell& cell, Manner manner, Modify modify, std::uint64_t operand,
                   std::uint64_t expected);

}  // namespace confree::check::detail
