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

AddressSpace::AddressSpace(World& world, bool all_from_pass)
    : stacks(all_from_pass), shadow(world.simulator.races()), world_(world) {}

// The calls of an object may also step on check::Memory, without a word to this class. And in a
// narrated run each access has a place of its own.
[[gnu::noinline]] void AddressSpace::look_up_moment() {
    Simulator& simulator = world_.simulator;
    const ProgramThread& me = world_.me();
    const LogicalTime now = simulator.memory().now(me.id);
    const auto step = static_cast<std::uint32_t>(simulator.execution().steps.size() - 1);
    moment_ = {{me.id, Use::read, now.time, step, me.place},
               now.clock,
               &simulator.current().fiber,
               simulator.folds_spins()};
    knows_moment_ = world_.rules.whole_program && !world_.narrating();
}

MemoryAccess AddressSpace::access_now(Use use) {
    if (!knows_moment_) look_up_moment();
    MemoryAccess access = moment_.access;
    access.use = use;
    return access;
}

const std::uint32_t* AddressSpace::clock() {
    if (!knows_moment_) look_up_moment();
    return moment_.clock;
}

bool AddressSpace::is_alive(std::uintptr_t address, std::size_t size) {
    if (Stacks::holds(address))
        return !stacks.is_dead(address, access_now(Use::read).process, world_.caller.stack);
    if (Heap::holds(address)) return heap.is_usable(address, size);
    return quarantine.empty() || !shadow.freed(address);
}

void AddressSpace::require_alive(std::uintptr_t address, std::size_t size) {
    if (!is_alive(address, size)) [[unlikely]] {
        fail_access(address, size);
    }
}

void AddressSpace::touch(const volatile void* pointer, std::size_t size, Use use) {
    if (world_.idle || pointer == errno_ || size == 0) return;
    world_.steps.before_plain_access();
    const auto address = reinterpret_cast<std::uintptr_t>(pointer);
    const Watchdog::EngineWork engine_work(size > small_access);
    note(address, size, access_now(use));
    after_touch(address, size, use, true);
}

// Most of a search's accesses come through here, so it is compiled as one piece.
template <Use How>
[[gnu::flatten]] void AddressSpace::touch_word(std::uintptr_t address, std::size_t size) {
    if (world_.idle || address == reinterpret_cast<std::uintptr_t>(errno_)) return;
    world_.steps.before_plain_access();
    const MemoryAccess access = access_now(How);
    require_alive(address, size);
    if (knows_moment_ && !moment_.folds_spins)
        recent_[address / Shadow::word_bytes % recent_.size()] = {address, stamp_ + size};
    if (world_.process.alone) return after_touch(address, size, How, true);
    Shadow::Word& word = shadow.word_at(address);
    if (const auto conflict = shadow.add_to(word, address, size, access, moment_.clock))
        race(*conflict, access);
    if (Heap::holds(address)) check_allocation(address, access, moment_.clock);
    after_touch(address, size, How, word.may_have_cells());
}

template void AddressSpace::touch_word<Use::read>(std::uintptr_t, std::size_t);
template void AddressSpace::touch_word<Use::write>(std::uintptr_t, std::size_t);

void AddressSpace::after_touch(std::uintptr_t address, std::size_t size, Use use,
                               bool may_have_cells) {
    if (may_have_cells && (use == Use::write || (use == Use::read && shadow.has_buffered_cells())))
        end_cells(address, size, use);
    if (use == Use::write && !moment_.fiber->on_stack(address)) {
        world_.liveness().changed();
    } else if (moment_.folds_spins) {
        world_.liveness().touched(moment_.access.process);
    }
}

// All that `main` does alone happens before all that the others do.
[[gnu::flatten]] void AddressSpace::note(std::uintptr_t address, std::size_t size,
                                         const MemoryAccess& access) {
    require_alive(address, size);
    if (!world_.process.alone) check(address, size, access, clock());
}

void AddressSpace::check(std::uintptr_t address, std::size_t size, const MemoryAccess& access,
                         const std::uint32_t* clock) {
    const bool one_word = address % Shadow::word_bytes + size <= Shadow::word_bytes;
    if (const auto conflict =
            one_word ? shadow.add_to(shadow.word_at(address), address, size, access, clock)
                     : shadow.add(address, size, access, clock)) {
        race(*conflict, access);
    }
    if (Heap::holds(address)) check_allocation(address, access, clock);
}

// A block may be large and hardly used, so the write of its allocation is not put into the shadow.
void AddressSpace::check_allocation(std::uintptr_t address, const MemoryAccess& access,
                                    const std::uint32_t* clock) {
    const Heap::Block* const block = heap.block_made_by_other(address, access.process);
    if (block == nullptr) return;
    const MemoryAccess made{static_cast<std::uint16_t>(block->made.thread), Use::construct,
                            block->time, block->step, block->made.place};
    if (RaceDetector::is_race(made, access, clock)) race({made, address}, access);
}

void AddressSpace::note_allocation(Heap::Block& block) {
    if (world_.process.alone) return;
    const MemoryAccess now = access_now(Use::construct);
    heap.set_time(block, now.time, now.step);
}

void AddressSpace::end_local(std::uintptr_t address, std::size_t size) {
    forget_recent();
    if (!stacks.end_local(address, size)) return;
    const Watchdog::EngineWork engine_work(size > small_access);
    const MemoryAccess now = access_now(Use::destroy);
    if (const auto conflict = shadow.compare(address, size, now, clock())) race(*conflict, now);
}

void AddressSpace::drain_buffer() {
    Simulator& simulator = world_.simulator;
    const std::size_t me = simulator.current().id;
    while (has(simulator.threads().position().buffered, me)) simulator.memory().flush(me);
    time_has_moved();
}

bool AddressSpace::is_settled(std::uintptr_t address, std::size_t size) {
    return !shadow.compare(address, size, access_now(Use::write), clock());
}

void AddressSpace::note_free(const Heap::Block& block) {
    forget_recent();
    const Watchdog::EngineWork engine_work(block.size > small_access);
    const MemoryAccess now = access_now(Use::destroy);
    if (const auto conflict = shadow.clear(block.address, block.size, now, clock()))
        race(*conflict, now);
    if (Heap::holds(block.address)) check_allocation(block.address, now, clock());
    end_cells(block.address, block.size, Use::write);
}

void AddressSpace::forget(std::uintptr_t address, std::size_t size) {
    const Watchdog::EngineWork engine_work(size > small_access);
    shadow.clear(address, size, access_now(Use::write), clock());
    end_cells(address, size, Use::write);
}

/// A write ends the cells in those bytes. Any plain access must see the thread's own buffered
/// stores.
[[gnu::noinline]] void AddressSpace::end_cells(std::uintptr_t address, std::size_t size, Use use) {
    if (!shadow.has_locations()) return;
    shadow.drop_locations_if(address, size, [&](Location& location) {
        if (location.was_buffered && location.size <= sizeof(location.bits)) {
            drain_buffer();
            void* bytes = reinterpret_cast<void*>(location.address);
            if (std::memcmp(bytes, &location.in_memory, location.size) == 0) {
                location.in_memory = location.bits;
                std::memcpy(bytes, &location.bits, location.size);
            }
        }
        return use == Use::write && location.role != Location::Role::waiters;
    });
}

[[gnu::noinline]] void AddressSpace::race(const Shadow::Conflict& conflict,
                                          const MemoryAccess& now) {
    RaceDetector& races = world_.simulator.races();
    if (races.first() || in_library_cache(conflict.address)) return;
    if (now.use == Use::destroy && is_freed_by_count(conflict.address)) return;
    const int kept = errno;
    races.keep({conflict.earlier, now, false, 0, world_.wording.race(conflict, now)});
    errno = kept;
}

// A cache also owns some texts, which the thread that makes it allocates.
bool AddressSpace::in_library_cache(std::uintptr_t address) {
    const Heap::Block* const block = heap.block_at(address);
    if (block == nullptr) return world_.image.in_classic_ctype(address);
    return std::ranges::any_of(heap.blocks_beside(address), [&](const Heap::Block& other) {
        const std::span words(reinterpret_cast<const std::uintptr_t*>(other.address),
                              other.size / sizeof(std::uintptr_t));
        return !other.is_freed && !words.empty() &&
               world_.image.in_virtual_table_of_cache(words.front()) &&
               (&other == block || std::ranges::count(words, block->address) != 0);
    });
}

// The compiled part of the standard library frees locales and the texts of exceptions when their
// counts fall to 0, and no hook sees those atomics. It is the code without source lines, if any
// code has them. `operator delete` mostly leaves no frame. That code also frees the blocks of
// memory resources, which have no count; they alone ask for an alignment.
bool AddressSpace::is_freed_by_count(std::uintptr_t address) {
    const Heap::Block* const block = heap.block_at(address);
    if (Stacks::holds(address) || (block != nullptr && block->has_own_alignment)) return false;
    Places& places = world_.places;
    const void* const caller = world_.caller.code;
    return !places.has_source(caller) && !world_.image.in_operator_delete(caller) &&
           places.has_source(reinterpret_cast<const void*>(world_.image.main()));
}

[[gnu::noinline]] void AddressSpace::fail_access(std::uintptr_t address, std::size_t size) {
    Wording& wording = world_.wording;
    if (Stacks::holds(address))
        world_.fail(builtin::use_after_free, wording.use_of_dead_local(address));
    const auto around = [&](const Heap::Block& block) {
        return address - block.address < block.size;
    };
    if (!Heap::holds(address)) {
        world_.fail(builtin::use_after_free,
                    wording.use_after_free("used", *std::ranges::find_if(quarantine, around)));
    }
    if (const Heap::Block* block = heap.block_at(address); block != nullptr && block->is_freed)
        world_.fail(builtin::use_after_free, wording.use_after_free("used", *block));
    world_.fail(builtin::out_of_bounds,
                wording.out_of_bounds(address, size, heap.block_near(address)));
}

}  // namespace confree::check::detail
