// A program's heap.
#pragma once

#include <confree/check/programs/symbols/places.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace confree::check::detail {

/// Each thread allocates from a range of its own, so an address does not depend on the schedule.
///
/// The ranges are divided into units of 16 bytes. Each unit has a mark: how many of its first bytes
/// belong to a live block. Blocks begin at a unit, and unused units lie between them, so an access
/// just outside a block is to no other block.
///
/// For example, a block of 20 bytes has the marks 16 and 4, and zeros follow. Freeing it makes both
/// marks 0.
class Heap {
public:
    static constexpr std::size_t range = std::size_t{1} << 30;

    /// Who made or freed a block, and where.
    struct Origin {
        std::size_t thread = 0;
        Place place = 0;
    };
    struct Block {
        std::uintptr_t address;
        std::size_t size;
        Origin made;
        Origin freed;
        bool is_freed = false;
        bool has_own_alignment = false;  ///< Its caller has asked for one, as `aligned_alloc` does.
        /// Allocating writes the whole block, at this logical time of its thread and after this
        /// step. A time of 0 comes before everything.
        std::uint32_t time = 0;
        std::uint32_t step = 0;
    };

    /// Empties the ranges of the first so many threads. Without `gaps`, blocks follow each other.
    void reset(std::size_t threads, bool gaps);

    /// Null if the thread's range is used up. The result is valid until the next allocation.
    Block* allocate(Origin by, std::size_t size, std::size_t alignment);
    /// The latest block of that size that the thread has freed. Null if there is none.
    [[nodiscard]] Block* spare(std::size_t thread, std::size_t size, std::size_t alignment);
    void reuse(Block& block, Origin by, std::size_t size);
    void release(Block& block, Origin by);
    /// Sets the time of a block that was allocated while other threads could run.
    void set_time(Block& block, std::uint32_t time, std::uint32_t step);

    [[nodiscard]] static bool holds(std::uintptr_t address) {
        return address - base < limits::processes * range;
    }

    // These take an address that `holds`.

    /// Whether all those bytes lie in one live block.
    [[nodiscard]] bool is_usable(std::uintptr_t address, std::size_t size) {
        if (address % unit + size > unit) return is_in_live_block(address, size);
        const auto& marks = arena_of(address).marks;
        const std::size_t at = address % range / unit;
        return at < marks.size() && address % unit + size <= marks[at];
    }
    /// The block of a usable address, unless its allocation surely happens before the thread's
    /// access. Then it is null.
    [[nodiscard]] const Block* block_made_by_other(std::uintptr_t address, std::size_t thread) {
        return (arena_of(address).timed_makers & ~only(thread)) != 0 ? block_at(address) : nullptr;
    }
    /// All blocks of the same range.
    [[nodiscard]] const std::vector<Block>& blocks_beside(std::uintptr_t address) {
        return arena_of(address).blocks;
    }
    /// The block that the byte is in or nearest to. Null if its range has none.
    [[nodiscard]] const Block* block_near(std::uintptr_t address);

    /// The block around that byte, live or freed, or null.
    [[nodiscard]] Block* block_at(std::uintptr_t address);
    /// The bytes of all blocks that the thread's range has had.
    [[nodiscard]] std::size_t used_by(std::size_t thread) const { return arenas_[thread].used; }
    /// Of the bytes of all live blocks.
    [[nodiscard]] std::uint64_t hash() const;

private:
    static constexpr std::uintptr_t base = 0x1000'0000'0000;
    static constexpr std::size_t unit = 16;

    struct Arena {
        std::size_t used = 0;
        std::size_t end = 0;  ///< Of its last block and the gap after that.
        std::size_t mapped = 0;
        std::vector<Block> blocks;
        std::size_t last_found = 0;  ///< An index of `blocks`, which is tried first.
        std::vector<std::uint8_t> marks;
        std::vector<std::uintptr_t> spares;
        ProcessSet timed_makers = 0;  ///< The threads that have made a block here with a time.
    };

    static std::size_t room_for(std::size_t size) {
        return (std::max(size, 1UL) + unit - 1) / unit * unit;
    }
    Arena& arena_of(std::uintptr_t address) { return arenas_[(address - base) / range]; }
    bool is_in_live_block(std::uintptr_t address, std::size_t size);
    void set_marks(const Block& block);

    bool gaps_ = true;
    std::array<Arena, limits::processes> arenas_;
};

}  // namespace confree::check::detail
