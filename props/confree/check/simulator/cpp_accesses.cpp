// Accesses in the C++ model, and the look at a process's state that finds its spins.
#include <confree/check/base/random.hpp>

#include "stepping.hpp"

namespace confree::check::detail {
namespace {

/// A step that may pass more stores than this may take long to find out how many.
constexpr std::uint16_t cheap_wish = 32;

/// `frame` is that of a function which has saved all the registers that its caller may rely on.
/// Those, its arguments and the stack above are all of a process's state but what lies on the heap.
[[gnu::noinline]] void look_for_spin([[maybe_unused]] const void* frame, const void* caller,
                                     std::uint64_t arguments) {
    Simulator& simulator = *Simulator::running();
    const SimulatedProcess& me = simulator.current();
#ifdef __x86_64__
    // They lie just below the frame pointer. What lies further down is dead, and would hide the
    // spin.
    const char* first = static_cast<const char*>(frame) - 5 * sizeof(void*);
#else
    const char* first = static_cast<const char*>(__builtin_frame_address(0));
#endif
    const char* top = me.fiber.top();
    if (!me.fiber.on_stack(reinterpret_cast<std::uintptr_t>(first)))
        return simulator.cpp.spins.changed(me.id);
    const Graph& graph = simulator.cpp.graph();
    const EventId last = graph.last_of(me.id);
    ThreadState state(first, top, arguments);
    simulator.cpp.spins.before_read(me.id, state,
                                    mix(reinterpret_cast<std::uintptr_t>(caller), top - first),
                                    last == absent ? 0 : graph[last].value);
}

/// False if the access must have no effect.
bool await_turn(Simulator& simulator, Cell& cell, Action action, Order order) {
    simulator.cpp.announce(simulator.current().id, cell, order);
    return take_step(simulator, cell, action);
}

void conclude(Simulator& simulator, const Cell& cell, EventId id) {
    const Graph& graph = simulator.cpp.graph();
    record_value(simulator, cell, graph[id].value);
    if (simulator.execution().steps.back().choice != 0) simulator.disturb();
    if (simulator.narrator.wanted()) simulator.narrator.event(graph, id, cell);
}

[[gnu::noinline]] Updated read_cell(Cell& cell, Manner manner, Modify modify, std::uint64_t operand,
                                    std::uint64_t expected) {
    const Request request{manner, modify, operand, expected};
    Simulator& simulator = *Simulator::running();
    const Action action = manner.kind == Manner::Kind::load ? Action::load : Action::update;
    if (!await_turn(simulator, cell, action, manner.failure))
        return {cell.bits, request.writes(cell.bits)};
    const Watchdog::OwnWork own_work(simulator.wish() > cheap_wish);
    const EventId id = simulator.cpp.read(cell, request, simulator.wish());
    conclude(simulator, cell, id);
    const Event& read = simulator.cpp.graph()[id];
    return {read.value, read.exclusive};
}

}  // namespace

[[gnu::noinline]] std::uint64_t cpp_load(Cell& cell, Order order) {
    __builtin_unwind_init();
    if (census.folds) {
        look_for_spin(
            __builtin_frame_address(0), __builtin_return_address(0),
            mix(reinterpret_cast<std::uintptr_t>(&cell), static_cast<std::uint64_t>(order)));
    }
    return read_cell(cell, {Manner::Kind::load, order, order}, nullptr, 0, 0).old;
}

[[gnu::noinline]] Updated cpp_update(Cell& cell, Manner manner, Modify modify,
                                     std::uint64_t operand, std::uint64_t expected) {
    __builtin_unwind_init();
    if (census.folds) {
        look_for_spin(__builtin_frame_address(0), __builtin_return_address(0),
                      mix(mix(reinterpret_cast<std::uintptr_t>(&cell), operand), expected));
    }
    return read_cell(cell, manner, modify, operand, expected);
}

void cpp_store(Cell& cell, std::uint64_t bits, Order order) {
    Simulator& simulator = *Simulator::running();
    if (!await_turn(simulator, cell, Action::store, order)) return;
    const Watchdog::OwnWork own_work(simulator.wish() > cheap_wish);
    conclude(simulator, cell, simulator.cpp.write(cell, bits, order, simulator.wish()));
}

}  // namespace confree::check::detail
