#include "address_space.hpp"

#include <confree/check/cases/properties.hpp>

#include <algorithm>
#include <cstring>

#include "world.hpp"

namespace confree::check::detail {
namespace {

/// Noting a larger access takes far longer than making it, and that time is not the program's.
constexpr std::size_t small_access = 256;

}  // namespace

AddressSpace::AddressSpace(World& world) : shadow(world.simulator.races()), world_(world) {}

MemoryAccess AddressSpace::access_at(std::uint32_t time, Use use) const {
    const ProgramThread& me = world_.me();
    return {me.id, use, time,
            static_cast<std::uint32_t>(world_.simulator.execution().steps.size() - 1), me.place};
}

MemoryAccess AddressSpace::access_now(Use use) const {
    return access_at(world_.simulator.memory().now(world_.me().id).time, use);
}

const std::uint32_t* AddressSpace::clock() const {
    return world_.simulator.memory().now(world_.me().id).clock;
}

void AddressSpace::touch(const volatile void* pointer, std::size_t size, Use use) {
    if (world_.idle || pointer == errno_ || size == 0) return;
    world_.steps.before_plain_access();
    const auto address = reinterpret_cast<std::uintptr_t>(pointer);
    Simulator& simulator = world_.simulator;
    const SimulatedProcess& me = simulator.current();
    const Watchdog::EngineWork engine_work(size > small_access);
    require_alive(address);
    if (!world_.process.alone) {
        const LogicalTime now = simulator.memory().now(me.id);
        check(address, size, access_at(now.time, use), now.clock);
    }
    if (use == Use::write || (use == Use::read && shadow.has_buffered_cells()))
        end_cells(address, size, use);
    if (use == Use::write && !me.fiber.on_stack(address)) {
        world_.liveness().changed();
    } else {
        world_.liveness().touched(me.id);
    }
}

// All that `main` does alone happens before all that the others do.
void AddressSpace::note(std::uintptr_t address, std::size_t size, const MemoryAccess& access) {
    require_alive(address);
    if (!world_.process.alone) check(address, size, access, clock());
}

void AddressSpace::check(std::uintptr_t address, std::size_t size, const MemoryAccess& access,
                         const std::uint32_t* clock) {
    if (const auto conflict = shadow.add(address, size, access, clock)) race(*conflict, access);
}

bool AddressSpace::is_settled(std::uintptr_t address, std::size_t size) {
    return !shadow.compare(address, size, access_now(Use::write), clock());
}

void AddressSpace::note_free(const Heap::Block& block) {
    const Watchdog::EngineWork engine_work(block.size > small_access);
    const MemoryAccess now = access_now(Use::destroy);
    if (const auto conflict = shadow.clear(block.address, block.size, now, clock()))
        race(*conflict, now);
    end_cells(block.address, block.size, Use::write);
}

void AddressSpace::forget(std::uintptr_t address, std::size_t size) {
    const Watchdog::EngineWork engine_work(size > small_access);
    shadow.clear(address, size, access_now(Use::write), clock());
    end_cells(address, size, Use::write);
}

/// A write ends the cells in those bytes. Any plain access must see the thread's own buffered
/// stores.
void AddressSpace::end_cells(std::uintptr_t address, std::size_t size, Use use) {
    if (!shadow.has_locations()) return;
    shadow.drop_locations_if(address, size, [&](Location& location) {
        if (location.was_buffered && location.size <= sizeof(location.bits)) {
            Simulator& simulator = world_.simulator;
            const std::size_t me = simulator.current().id;
            while (has(simulator.threads().position().buffered, me)) simulator.memory().flush(me);
            void* bytes = reinterpret_cast<void*>(location.address);
            if (std::memcmp(bytes, &location.in_memory, location.size) == 0) {
                location.in_memory = location.bits;
                std::memcpy(bytes, &location.bits, location.size);
            }
        }
        return use == Use::write && location.role != Location::Role::waiters;
    });
}

void AddressSpace::race(const Shadow::Conflict& conflict, const MemoryAccess& now) {
    RaceDetector& races = world_.simulator.races();
    if (races.first() || world_.image.in_library_cache(conflict.address)) return;
    if (now.use == Use::destroy && called_by_library()) return;
    const int kept = errno;
    races.keep({conflict.earlier, now, false, 0, world_.wording.race(conflict, now)});
    errno = kept;
}

// The compiled part of the standard library frees what it counts with atomics that no hook sees. It
// is the code without source lines, if any code has them. `operator delete` mostly leaves no frame.
bool AddressSpace::called_by_library() {
    Places& places = world_.places;
    return !places.has_source(world_.caller) && !world_.image.in_operator_delete(world_.caller) &&
           places.has_source(reinterpret_cast<const void*>(world_.image.main()));
}

void AddressSpace::used_after_free(std::uintptr_t address) {
    const auto around = [&](const Heap::Block& block) {
        return address - block.address < block.size;
    };
    const Heap::Block& block =
        heap.freed(address) ? *heap.block_at(address) : *std::ranges::find_if(quarantine, around);
    world_.fail(builtin::use_after_free, world_.wording.use_after_free("used", block));
}

}  // namespace confree::check::detail
