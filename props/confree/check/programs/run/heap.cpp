#include "heap.hpp"

#include <sys/mman.h>
#include <confree/check/base/random.hpp>

#include <algorithm>
#include <span>

namespace confree::check::detail {
namespace {

// The gap after a block is as large as the block, within these limits. So it holds the element
// after the last of most arrays.
constexpr std::size_t least_gap = 32;
constexpr std::size_t largest_gap = 1024;

}  // namespace

void Heap::reset(std::size_t threads, bool gaps) {
    gaps_ = gaps;
    for (Arena& arena : std::span(arenas_.data(), threads)) {
        arena.used = arena.end = arena.timed_makers = 0;
        arena.blocks.clear();
        arena.marks.clear();
        arena.spares.clear();
    }
}

Heap::Block* Heap::allocate(Origin by, std::size_t size, std::size_t alignment) {
    constexpr std::size_t chunk = 1 << 20;
    if (size > range || alignment > range) return nullptr;
    Arena& arena = arenas_[by.thread];
    const std::uintptr_t origin = base + by.thread * range;
    const std::size_t room = room_for(size);
    const std::size_t start = std::max(arena.end, gaps_ ? largest_gap : 0);
    const std::size_t first = (start + alignment - 1) / alignment * alignment;
    const std::size_t end = first + room + (gaps_ ? std::clamp(room, least_gap, largest_gap) : 0);
    if (end > range) return nullptr;
    if (end > arena.mapped) {
        const std::size_t more = (end - arena.mapped + chunk - 1) / chunk * chunk;
        void* wanted = reinterpret_cast<void*>(origin + arena.mapped);
        if (mmap(wanted, more, PROT_READ | PROT_WRITE,
                 MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0) != wanted) {
            return nullptr;
        }
        arena.mapped += more;
    }
    arena.used += room;
    arena.end = end;
    arena.marks.resize(end / unit);
    arena.blocks.push_back({origin + first, size, by});
    set_marks(arena.blocks.back());
    return &arena.blocks.back();
}

Heap::Block* Heap::spare(std::size_t thread, std::size_t size, std::size_t alignment) {
    constexpr std::ptrdiff_t recent = 32;
    const auto& spares = arenas_[thread].spares;
    for (auto at = spares.rbegin(); at != spares.rend() && at - spares.rbegin() < recent; ++at) {
        Block* block = block_at(*at);
        if (room_for(block->size) == room_for(size) && *at % alignment == 0) return block;
    }
    return nullptr;
}

void Heap::reuse(Block& block, Origin by, std::size_t size) {
    auto& spares = arenas_[by.thread].spares;
    spares.erase(std::find(spares.rbegin(), spares.rend(), block.address).base() - 1);
    block = {block.address, size, by};
    set_marks(block);
}

void Heap::release(Block& block, Origin by) {
    block.freed = by;
    block.is_freed = true;
    set_marks(block);
    arenas_[by.thread].spares.push_back(block.address);
}

void Heap::set_time(Block& block, std::uint32_t time, std::uint32_t step) {
    block.time = time;
    block.step = step;
    arena_of(block.address).timed_makers |= only(block.made.thread);
}

void Heap::set_marks(const Block& block) {
    std::uint8_t* const marks = &arena_of(block.address).marks[block.address % range / unit];
    const std::size_t last = room_for(block.size) / unit - 1;
    std::fill_n(marks, last, block.is_freed ? 0 : unit);
    marks[last] = static_cast<std::uint8_t>(block.is_freed ? 0 : block.size - last * unit);
}

bool Heap::is_in_live_block(std::uintptr_t address, std::size_t size) {
    const Block* const block = block_at(address);
    return block != nullptr && !block->is_freed && size <= block->size &&
           address - block->address <= block->size - size;
}

Heap::Block* Heap::block_at(std::uintptr_t address) {
    if (!holds(address)) return nullptr;
    Arena& arena = arena_of(address);
    auto& blocks = arena.blocks;
    const auto around = [&](std::size_t at) {
        return at < blocks.size() && address - blocks[at].address < room_for(blocks[at].size);
    };
    if (!around(arena.last_found)) {
        arena.last_found =
            std::ranges::upper_bound(blocks, address, {}, &Block::address) - blocks.begin() - 1;
    }
    return around(arena.last_found) ? &blocks[arena.last_found] : nullptr;
}

const Heap::Block* Heap::block_near(std::uintptr_t address) {
    if (const Block* around = block_at(address)) return around;
    const auto& blocks = arena_of(address).blocks;
    const auto distance = [&](const Block& block) {
        return address < block.address ? block.address - address
                                       : address - block.address - block.size;
    };
    return blocks.empty() ? nullptr : &*std::ranges::min_element(blocks, {}, distance);
}

std::uint64_t Heap::hash() const {
    std::uint64_t sum = 0;
    for (const Arena& arena : arenas_) {
        for (const Block& block : arena.blocks) {
            const std::string_view bytes(reinterpret_cast<const char*>(block.address), block.size);
            if (!block.is_freed) sum = mix(sum, std::hash<std::string_view>()(bytes));
        }
    }
    return sum;
}

}  // namespace confree::check::detail
