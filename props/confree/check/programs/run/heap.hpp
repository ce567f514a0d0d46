// A program's heap. Each thread allocates from a range of its own, so an address does not depend on
// the schedule.
#pragma once

#include <confree/check/programs/symbols/places.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace confree::check::detail {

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
    };

    void reset(std::size_t threads);

    /// 0 if the thread's range is used up.
    std::uintptr_t allocate(Origin by, std::size_t size, std::size_t alignment);
    /// The latest block of that size that the thread has freed. Null if there is none.
    [[nodiscard]] Block* spare(std::size_t thread, std::size_t size, std::size_t alignment);
    void reuse(Block& block, Origin by, std::size_t size);
    void release(Block& block, Origin by);

    [[nodiscard]] static bool holds(std::uintptr_t address) {
        return address - base < limits::processes * range;
    }
    [[nodiscard]] bool freed(std::uintptr_t address) const {
        if (!holds(address)) return false;
        const auto& marks = arenas_[(address - base) / range].freed;
        return address % range / unit < marks.size() && marks[address % range / unit] != 0;
    }
    /// The block around that byte, or null.
    [[nodiscard]] Block* block_at(std::uintptr_t address);
    [[nodiscard]] std::size_t used_by(std::size_t thread) const { return arenas_[thread].used; }

private:
    static constexpr std::uintptr_t base = 0x1000'0000'0000;
    static constexpr std::size_t unit = 16;

    struct Arena {
        std::size_t used = 0;
        std::size_t mapped = 0;
        std::vector<Block> blocks;
        std::vector<std::uint8_t>
            freed;  // A mark for each unit, up to the last one that was freed.
        std::vector<std::uintptr_t> spares;
    };

    static std::size_t room_for(std::size_t size) {
        return (std::max(size, 1UL) + unit - 1) / unit * unit;
    }
    void set_freed(const Block& block, bool freed);

    std::array<Arena, limits::processes> arenas_;
};

}  // namespace confree::check::detail
