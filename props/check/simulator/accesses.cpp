#include "memory.hpp"

#include <algorithm>

#include "simulator.hpp"

namespace confree::check::detail {
namespace {

// Sites below this one are operations on registers and snapshots; the rest are bare atomics.
constexpr unsigned first_bare_site = 128;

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

std::uint64_t load_outside(Cell& cell) {
    check_address(cell, Action::load);
    note_guarded_access();
    return cell.bits;
}

[[gnu::always_inline]] inline void record(Simulator& simulator, const char* verb, const Cell& cell,
                                          std::uint64_t bits) {
    if (simulator.current().grouped) return;
    if (cell.format < Format::pointer) {
        Step& step = simulator.execution().steps.back();
        step.value = static_cast<std::uint32_t>(bits);
        step.high = static_cast<std::uint32_t>(bits >> 32);
    }
    if (simulator.narrator.wanted()) [[unlikely]] {
        simulator.narrator.access(verb, cell, bits);
    }
}

}  // namespace

std::uint64_t load(Cell& cell, std::memory_order order) {
    Simulator* simulator = Simulator::running();
    if (simulator == nullptr) return load_outside(cell);
    if (!take_step(*simulator, cell, Action::load)) return cell.bits;
    WeakMemory& memory = simulator->memory;
    const auto bits =
        memory.active() ? memory.load(simulator->current().id, cell, order) : cell.bits;
    record(*simulator, "load", cell, bits);
    return bits;
}

void store(Cell& cell, std::uint64_t bits, std::memory_order order) {
    Simulator* simulator = Simulator::running();
    if (simulator == nullptr) {
        check_address(cell, Action::store);
        cell.bits = bits;
        return;
    }
    if (!take_step(*simulator, cell, Action::store)) return;
    bool delayed = false;
    if (simulator->memory.active()) {
        delayed = simulator->memory.store(simulator->current().id, cell, bits, order);
    } else {
        cell.bits = bits;
    }
    record(*simulator, delayed ? "buffer" : "store", cell, bits);
}

std::uint64_t begin_update(Cell& cell) {
    Simulator* simulator = Simulator::running();
    if (simulator == nullptr) return load_outside(cell);
    if (!take_step(*simulator, cell, Action::update)) return cell.bits;
    simulator->memory.drain(simulator->current().id);
    record(*simulator, "update", cell, cell.bits);
    return cell.bits;
}

void end_update(Cell& cell, std::uint64_t bits, bool writes, std::memory_order order) {
    Simulator* simulator = Simulator::running();
    if (simulator != nullptr) {
        if (simulator->unwinding()) return;
        simulator->memory.update(simulator->current().id, cell, writes, order);
        if (Narrator& narrator = simulator->narrator; narrator.wanted()) {
            narrator.add(writes ? ", now " + narrator.value(cell, bits) : ", unchanged");
        }
    }
    if (writes) cell.bits = bits;
}

void forget(const Cell& cell) { Simulator::of_this_thread().memory.forget(cell); }

void touch_plain(PlainId& id, Touch touch) {
    Simulator* simulator = Simulator::running();
    if (simulator == nullptr) {
        if (touch == Touch::construct && in_guard()) {
            Simulator::of_this_thread().memory.detect_races();
        }
    } else if (!simulator->unwinding()) {
        simulator->memory.touch_plain(simulator->current().id, id, touch,
                                      simulator->execution().steps.size() - 1);
    }
}

std::optional<std::size_t> running_process() {
    Simulator* simulator = Simulator::running();
    return simulator != nullptr ? std::optional(simulator->current().id) : std::nullopt;
}

Shared declare_shared(bool snapshot) {
    return Simulator::of_this_thread().declare_shared(snapshot);
}

Operation::Operation(Shared shared, Action action, std::uint64_t round)
    : shared_(shared), action_(action), round_(round) {
    Simulator* simulator = Simulator::running();
    if (simulator == nullptr || simulator->current().site != 0) return;
    SimulatedProcess& me = simulator->current();
    const unsigned reads = action == Action::load || action == Action::scan ? 1 : 0;
    const unsigned line = shared.snapshot ? shared.ordinal % 4 : 4 + shared.ordinal % 59;
    const auto site = static_cast<std::uint8_t>(1 + 2 * line + reads);
    if (simulator->paper_steps()) {
        // Two objects that get one number only seem to depend on each other, which is harmless.
        const auto number = shared.snapshot ? 1U << 30 | shared.ordinal << 24 : shared.ordinal;
        simulator->step(
            {action, site, (1U << 31 | number) ^ (static_cast<unsigned>(round) & 0xFFFFFF)});
        me.grouped = true;
    } else if (simulator->narrator.active()) {
        simulator->narrator.within[me.id] = simulator->narrator.title(shared, action, round);
    }
    me.site = site;
    outermost_ = true;
}

Operation::~Operation() {
    if (!outermost_) return;
    Simulator& simulator = *Simulator::running();
    SimulatedProcess& me = simulator.current();
    me.site = 0;
    me.grouped = false;
    if (simulator.narrator.active()) simulator.narrator.within[me.id].clear();
}

bool Operation::narrated() const {
    Simulator* simulator = Simulator::running();
    if (!outermost_ || !simulator->narrator.active() || simulator->unwinding()) return false;
    const bool reads = action_ == Action::load || action_ == Action::scan;
    return simulator->narrator.wanted() || !(reads || simulator->paper_steps());
}

void Operation::narrate(const std::string& value) const {
    Simulator& simulator = *Simulator::running();
    Narrator& narrator = simulator.narrator;
    const bool reads = action_ == Action::load || action_ == Action::scan;
    if (simulator.paper_steps()) {
        narrator.add(narrator.title(shared_, action_, round_) + (reads ? " → " : " ← ") + value);
    } else if (reads) {
        narrator.add(", giving " + value);
    } else {
        narrator.within[simulator.current().id] += " ← " + value;
    }
}

}  // namespace confree::check::detail

namespace confree::check {

void enter_round(std::uint64_t round) {
    if (auto* simulator = detail::Simulator::running()) simulator->enter_round(round);
}

void leave_round(bool committed) {
    if (auto* simulator = detail::Simulator::running()) simulator->leave_round(committed);
}

}  // namespace confree::check
