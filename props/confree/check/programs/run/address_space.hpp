// The memory of hooked code, and the checks of each access to it.
#pragma once

#include <array>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "heap.hpp"
#include "shadow.hpp"
#include "stacks.hpp"

namespace confree::check::detail {

class World;

/// Checks accesses for races, for use after free and for bounds, and keeps the bytes of an atomic
/// and its cell in agreement.
///
/// An atomic has a cell from its first atomic access until a plain write to its bytes. Unless it
/// races, a plain read comes after every store, so it may read the bytes, which hold the newest
/// value. Likewise a plain write comes before every later access, so the next atomic one may begin
/// a new cell.
class AddressSpace {
public:
    /// `all_from_pass` is as in BuiltProgram.
    AddressSpace(World& world, bool all_from_pass);

    void reset() {
        shadow.reset();
        stacks.reset();
        time_has_moved();
    }
    /// Must follow each call that changes the memory model, or the thread that runs.
    void time_has_moved() {
        knows_moment_ = false;
        forget_recent();
    }
    /// Whether the thread has used just those bytes a moment ago, so that a read shows nothing new.
    [[nodiscard]] bool is_recent(std::uintptr_t address, std::size_t size) const {
        const RecentAccess& recent = recent_[address / Shadow::word_bytes % recent_.size()];
        return recent.address == address && recent.stamp == stamp_ + size;
    }
    /// Must follow the end of the life of any memory.
    void forget_recent() { stamp_ += 2 * Shadow::word_bytes; }

    /// An access by the program that is no step.
    void touch(const volatile void* address, std::size_t size, Use use);
    /// The same, for bytes within one word of the shadow.
    template <Use How>
    void touch_word(std::uintptr_t address, std::size_t size);
    /// Whether those bytes may be used: they are in no dead local, and if they are on the heap,
    /// then in one live block.
    bool is_alive(std::uintptr_t address, std::size_t size = 1);
    /// Stops the run unless they may.
    void require_alive(std::uintptr_t address, std::size_t size = 1);
    /// The running thread's access of this moment. For an atomic, take it before the step and
    /// `note` it after.
    [[nodiscard]] MemoryAccess access_now(Use use);
    void note(std::uintptr_t address, std::size_t size, const MemoryAccess& access);
    /// Whether every earlier access to the bytes happens before now.
    bool is_settled(std::uintptr_t address, std::size_t size);
    // Each of these writes all the bytes.
    void note_allocation(Heap::Block& block);
    void note_free(const Heap::Block& block);
    void end_local(std::uintptr_t address, std::size_t size);
    /// Under `store-buffer`, all stores of the running thread reach memory.
    void drain_buffer();
    /// The real heap has given out these bytes again, so their earlier accesses no longer count.
    void forget(std::uintptr_t address, std::size_t size);

    Heap heap;
    Stacks stacks;
    Shadow shadow;
    /// For objects, which use the real heap: the blocks that their calls have freed in this run.
    std::vector<Heap::Block> quarantine;

private:
    /// What all accesses of the running thread have in common until its next step.
    struct Moment {
        MemoryAccess access;
        const std::uint32_t* clock;
        const Fiber* fiber;
        bool folds_spins;
    };

    struct RecentAccess {
        std::uintptr_t address;
        std::uint64_t stamp;  ///< `stamp_` at the time, plus its size.
    };

    void look_up_moment();
    [[nodiscard]] const std::uint32_t* clock();
    void after_touch(std::uintptr_t address, std::size_t size, Use use, bool may_have_cells);
    void check(std::uintptr_t address, std::size_t size, const MemoryAccess& access,
               const std::uint32_t* clock);
    void check_allocation(std::uintptr_t address, const MemoryAccess& access,
                          const std::uint32_t* clock);
    void end_cells(std::uintptr_t address, std::size_t size, Use use);
    void race(const Shadow::Conflict& conflict, const MemoryAccess& now);
    bool in_library_cache(std::uintptr_t address);
    bool is_freed_by_count(std::uintptr_t address);
    [[noreturn]] void fail_access(std::uintptr_t address, std::size_t size);

    World& world_;
    std::array<RecentAccess, 128> recent_{};
    std::uint64_t stamp_ = 0;
    Moment moment_{};
    bool knows_moment_ = false;
    const int* errno_ = &errno;
};

}  // namespace confree::check::detail
