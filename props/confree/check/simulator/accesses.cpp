// An access takes a step, goes to the memory model, and is shown to those who watch the run.
#include "accesses.hpp"

#include <confree/check/base/random.hpp>

#include "hooks.hpp"
#include "simulator.hpp"

namespace confree::check::detail {
namespace {

// The sites below this one belong to atomic sections. The rest are hashes of a cell and an action.
constexpr unsigned first_bare_site = 128;

/// The program may have AddressSanitizer although this file does not, and others may have freed the
/// cell while the process waited for its turn.
[[gnu::always_inline]] inline void check_address(Cell& cell, Action action) {
    if (__asan_load8 != nullptr)
        (action == Action::load ? __asan_load8 : __asan_store8)(&cell.bits);
}

[[gnu::noinline]] std::uint64_t read_outside_run(Cell& cell) {
    check_address(cell, Action::load);
    const Containment* const state = Containment::find();
    if (state != nullptr && state->under_test != nullptr) state->under_test->read_outside_run();
    return cell.bits;
}

/// False if the access must have no effect.
[[gnu::always_inline]] inline bool take_step(Simulator& simulator, Cell& cell, Action action,
                                             Order order) {
    const SimulatedProcess& me = simulator.current();
    simulator.check_stack();
    if (cell.run != RunContext::peek().run) [[unlikely]] {
        check_address(cell, action);
        RunContext& context = RunContext::get();
        cell.run = context.run;
        cell.id = ++context.cells | inherited;
    }
    const auto bare = first_bare_site + (cell.id * 3 + static_cast<unsigned>(action)) % 128;
    const Access access{action, me.site != 0 ? me.site : static_cast<std::uint8_t>(bare), cell.id};
    if (me.merges_steps ? simulator.unwinding() : !simulator.step(access, order)) return false;
    check_address(cell, action);
    return true;
}

/// `value` is what the access has read, or for a store what it has written. `written` is the new
/// value of an update that has written one.
[[gnu::always_inline]] inline void finish_access(Simulator& simulator, const Cell& cell,
                                                 std::uint64_t value, Change change,
                                                 const std::uint64_t* written = nullptr) {
    const SimulatedProcess& me = simulator.current();
    if (me.merges_steps) return;
    Step& step = simulator.execution().steps.back();
    if (cell.format < Format::pointer) {
        step.value = static_cast<std::uint32_t>(value);
        step.high = static_cast<std::uint32_t>(value >> 32);
    }
    if (step.choice != 0) simulator.restart_steps_alone();
    if (simulator.folds_spins()) simulator.setup().liveness.accessed(me.id, change, value);
    if (simulator.narrator().wanted()) [[unlikely]] {
        simulator.narrator().access(cell, value, written, simulator.memory().details(me.id));
    }
}

// A read comes in two parts. If the liveness monitor is to see its caller, the first part saves the
// registers and shows them. The second part is never inlined, so that it leaves nothing in the
// frame that is hashed.

[[gnu::noinline, gnu::flatten]] std::uint64_t perform_load(Cell& cell, Order order) {
    Simulator& simulator = *Simulator::running();
    if (!take_step(simulator, cell, Action::load, order)) return cell.bits;
    SharedMemory& memory = simulator.memory();
    const std::uint64_t value =
        memory.is_passive() ? cell.bits
                            : memory.load(simulator.current().id, cell, order, simulator.choice());
    finish_access(simulator, cell, value, order == Order::plain ? Change::invisible : Change::none);
    return value;
}

[[gnu::noinline, gnu::flatten]] Updated perform_update(Cell& cell, Manner manner, Modify modify,
                                                       std::uint64_t operand,
                                                       std::uint64_t expected) {
    const Request request{manner, modify, operand, expected};
    Simulator* simulator = Simulator::running();
    if (simulator == nullptr) {
        const Updated done{read_outside_run(cell), request.writes(cell.bits)};
        if (done.wrote) cell.bits = request.written(done.old);
        return done;
    }
    if (!take_step(*simulator, cell, Action::update, manner.failure))
        return {cell.bits, request.writes(cell.bits)};
    const Updated done =
        simulator->memory().update(simulator->current().id, cell, request, simulator->choice());
    if (!done.wrote) {
        finish_access(*simulator, cell, done.old, Change::none);
        return done;
    }
    const std::uint64_t written = request.written(done.old);
    const bool visible = written != done.old && !cell.ticks;
    finish_access(*simulator, cell, done.old, visible ? Change::visible : Change::invisible,
                  &written);
    return done;
}

[[gnu::noinline]] void show_caller(const void* frame, const void* return_address,
                                   std::uint64_t arguments) {
    Simulator& simulator = *Simulator::running();
    const SimulatedProcess& me = simulator.current();
    simulator.setup().liveness.before_read(me.id,
                                           {frame, me.fiber.top(), return_address, arguments});
}

[[gnu::noinline]] std::uint64_t show_and_load(Cell& cell, Order order) {
    __builtin_unwind_init();
    show_caller(__builtin_frame_address(0), __builtin_return_address(0),
                mix(reinterpret_cast<std::uintptr_t>(&cell), static_cast<std::uint64_t>(order)));
    return perform_load(cell, order);
}

[[gnu::noinline]] Updated show_and_update(Cell& cell, Manner manner, Modify modify,
                                          std::uint64_t operand, std::uint64_t expected) {
    __builtin_unwind_init();
    show_caller(__builtin_frame_address(0), __builtin_return_address(0),
                mix(mix(reinterpret_cast<std::uintptr_t>(&cell), operand), expected));
    return perform_update(cell, manner, modify, operand, expected);
}

[[gnu::noinline]] void change_lifetime(Simulator& simulator, const Cell& cell, Use use) {
    if (simulator.unwinding() || cell.run != RunContext::peek().run) return;
    const std::size_t process = simulator.current().id;
    simulator.memory().change_lifetime(process, cell, use);
    if (simulator.folds_spins()) simulator.setup().liveness.accessed(process, Change::visible, 0);
}

}  // namespace

std::uint64_t load(Cell& cell, Order order) {
    const Simulator* simulator = Simulator::running();
    if (simulator == nullptr) return read_outside_run(cell);
    return simulator->shows_callers() ? show_and_load(cell, order) : perform_load(cell, order);
}

Updated update(Cell& cell, Manner manner, Modify modify, std::uint64_t operand,
               std::uint64_t expected) {
    const Simulator* simulator = Simulator::running();
    if (simulator != nullptr && simulator->shows_callers())
        return show_and_update(cell, manner, modify, operand, expected);
    return perform_update(cell, manner, modify, operand, expected);
}

[[gnu::flatten]] void store(Cell& cell, std::uint64_t bits, Order order) {
    Simulator* simulator = Simulator::running();
    if (simulator == nullptr) {
        check_address(cell, Action::store);
        cell.bits = bits;
        return;
    }
    if (!take_step(*simulator, cell, Action::store, order)) return;
    SharedMemory& memory = simulator->memory();
    const bool visible = memory.is_passive() ? std::exchange(cell.bits, bits) != bits
                                             : memory.store(simulator->current().id, cell, bits,
                                                            order, simulator->choice());
    finish_access(*simulator, cell, bits, visible ? Change::visible : Change::none);
}

void fence(Order order) {
    Simulator* simulator = Simulator::running();
    if (simulator == nullptr || order == Order::relaxed) return;
    const SimulatedProcess& me = simulator->current();
    if (me.merges_steps ? simulator->unwinding() : !simulator->step({Action::fence})) return;
    simulator->memory().fence(me.id, order);
    if (!me.merges_steps && simulator->narrator().wanted()) simulator->narrator().fence(order);
}

void construct(Cell& cell) {
    // Without a context no run has begun, and the first one to use the cell will number it.
    if (RunContext::peek().containment == nullptr) return;
    RunContext& context = RunContext::get();
    cell.id = ++context.cells % inherited;
    cell.run = context.run;
    Simulator* simulator = context.running;
    if (simulator != nullptr && !simulator->memory().is_passive())
        change_lifetime(*simulator, cell, Use::construct);
}

void destroy(const Cell& cell) {
    Simulator* simulator = Simulator::running();
    if (simulator != nullptr && !simulator->memory().is_passive())
        change_lifetime(*simulator, cell, Use::destroy);
}

void touch_plain(PlainId& id, Use use) {
    Simulator* simulator = Simulator::running();
    if (simulator == nullptr) {
        // An object's constructor makes plain data, so its run will need clocks from the start.
        const Containment* const state = Containment::find();
        if (use == Use::construct && state != nullptr && state->under_test != nullptr)
            Simulator::of_this_thread().memory().start_clocks();
        return;
    }
    if (simulator->unwinding()) return;
    const std::uint8_t process = simulator->current().id;
    SharedMemory& memory = simulator->memory();
    memory.start_clocks();
    const auto [time, clock] = memory.plain_access(process);
    const auto step = static_cast<std::uint32_t>(simulator->execution().steps.size() - 1);
    simulator->races().touch(id, {process, use, time, step}, clock);
    if (simulator->folds_spins())
        simulator->setup().liveness.accessed(process,
                                             writes(use) ? Change::visible : Change::invisible, 0);
}

void name_cell(const Cell& cell, std::string_view name) {
    if (is_narrated()) Simulator::of_this_thread().narrator().name_cell(cell.number(), name);
}

void name_plain(PlainId& id, std::string_view name) {
    if (!is_narrated()) return;
    Simulator& simulator = Simulator::of_this_thread();
    simulator.races().history_of(id);
    simulator.narrator().name_plain(id.number, name);
}

}  // namespace confree::check::detail
