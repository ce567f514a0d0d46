#include "memory.hpp"

#include <algorithm>

#include "stepping.hpp"

namespace confree::check::detail {
namespace {

std::uint64_t load_outside(Cell& cell) {
    check_address(cell, Action::load);
    note_guarded_access();
    return cell.bits;
}

[[gnu::always_inline]] inline void record(Simulator& simulator, const char* verb, const Cell& cell,
                                          std::uint64_t bits) {
    if (simulator.current().grouped) return;
    record_value(simulator, cell, bits);
    if (simulator.narrator.wanted()) [[unlikely]] {
        simulator.narrator.access(verb, cell, bits);
    }
}

// These two stay apart from their callers, which so reach the C++ model without a frame.

[[gnu::noinline, gnu::flatten]] std::uint64_t load_in_order(Cell& cell, Order order) {
    Simulator* simulator = Simulator::running();
    if (simulator == nullptr) return load_outside(cell);
    if (!take_step(*simulator, cell, Action::load)) return cell.bits;
    WeakMemory& memory = simulator->memory;
    const auto bits =
        memory.active() ? memory.load(simulator->current().id, cell, order) : cell.bits;
    record(*simulator, "load", cell, bits);
    return bits;
}

[[gnu::noinline, gnu::flatten]] Updated update_in_order(Cell& cell, Manner manner, Modify modify,
                                                        std::uint64_t operand,
                                                        std::uint64_t expected) {
    const Request request{manner, modify, operand, expected};
    Simulator* simulator = Simulator::running();
    if (simulator == nullptr) {
        load_outside(cell);
    } else if (take_step(*simulator, cell, Action::update)) {
        simulator->memory.drain(simulator->current().id);
    } else {
        return {cell.bits, request.writes(cell.bits)};
    }
    const Updated done{cell.bits, request.writes(cell.bits)};
    if (done.wrote) cell.bits = request.written(done.old);
    if (simulator == nullptr) return done;
    record(*simulator, "update", cell, done.old);
    simulator->memory.update(simulator->current().id, cell, done.wrote,
                             done.wrote ? manner.success : manner.failure);
    if (Narrator& narrator = simulator->narrator; narrator.wanted()) {
        narrator.add(done.wrote ? ", now " + narrator.value(cell, cell.bits) : ", unchanged");
    }
    return done;
}

void touch_cell(const Cell& cell, Touch touch) {
    Simulator& simulator = *Simulator::running();
    if (!simulator.unwinding()) simulator.cpp.touch_cell(simulator.current().id, cell, touch);
}

}  // namespace

std::uint64_t load(Cell& cell, Order order) {
    return census.cpp ? cpp_load(cell, order) : load_in_order(cell, order);
}

Updated update(Cell& cell, Manner manner, Modify modify, std::uint64_t operand,
               std::uint64_t expected) {
    if (census.cpp) return cpp_update(cell, manner, modify, operand, expected);
    return update_in_order(cell, manner, modify, operand, expected);
}

[[gnu::flatten]] void store(Cell& cell, std::uint64_t bits, Order order) {
    Simulator* simulator = Simulator::running();
    if (simulator == nullptr) {
        check_address(cell, Action::store);
        cell.bits = bits;
        return;
    }
    if (census.cpp) return cpp_store(cell, bits, order);
    if (!take_step(*simulator, cell, Action::store)) return;
    bool delayed = false;
    if (simulator->memory.active()) {
        delayed = simulator->memory.store(simulator->current().id, cell, bits, order);
    } else {
        cell.bits = bits;
    }
    record(*simulator, delayed ? "buffer" : "store", cell, bits);
}

void fence(Order order) {
    Simulator* simulator = Simulator::running();
    if (simulator == nullptr || order == Order::relaxed) return;
    const SimulatedProcess& me = simulator->current();
    if (me.grouped ? simulator->unwinding() : !simulator->step({Action::fence})) return;
    if (census.cpp) {
        simulator->cpp.fence(order);
    } else {
        simulator->memory.fence(me.id, order);
    }
    if (!me.grouped && simulator->narrator.wanted()) simulator->narrator.fence(order);
}

void construct(const Cell& cell) { touch_cell(cell, Touch::construct); }

void destroy(const Cell& cell) {
    if (census.cpp) return touch_cell(cell, Touch::destroy);
    Simulator::of_this_thread().memory.forget(cell);
}

void touch_plain(PlainId& id, Touch touch) {
    Simulator* simulator = Simulator::running();
    if (simulator == nullptr) {
        if (touch == Touch::construct && in_guard()) {
            Simulator::of_this_thread().memory.detect_races();
        }
        return;
    }
    if (simulator->unwinding()) return;
    const std::size_t process = simulator->current().id;
    if (census.cpp) return simulator->cpp.touch_plain(process, id, touch);
    simulator->memory.touch_plain(process, id, touch, simulator->execution().steps.size() - 1);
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
