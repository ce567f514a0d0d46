#include "heap.hpp"

#include <sys/mman.h>

#include <algorithm>

namespace confree::check::detail {

void Heap::reset(std::size_t threads) {
    for (Arena& arena : std::span(arenas_.data(), threads)) {
        arena.used = 0;
        arena.blocks.clear();
        arena.freed.clear();
        arena.spares.clear();
    }
}

std::uintptr_t Heap::allocate(Origin by, std::size_t size, std::size_t alignment) {
    constexpr std::size_t chunk = 1 << 20;
    if (size > range || alignment > range) return 0;
    Arena& arena = arenas_[by.thread];
    const std::uintptr_t origin = base + by.thread * range;
    const std::size_t first = (arena.used + alignment - 1) / alignment * alignment;
    const std::size_t end = first + room_for(size);
    if (end > range) return 0;
    if (end > arena.mapped) {
        const std::size_t more = (end - arena.mapped + chunk - 1) / chunk * chunk;
        void* wanted = reinterpret_cast<void*>(origin + arena.mapped);
        if (mmap(wanted, more, PROT_READ | PROT_WRITE,
                 MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0) != wanted) {
            return 0;
        }
        arena.mapped += more;
    }
    arena.used = end;
    arena.blocks.push_back({origin + first, size, by});
    return origin + first;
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
    set_freed(block, false);
}

void Heap::release(Block& block, Origin by) {
    block.freed = by;
    set_freed(block, true);
    arenas_[by.thread].spares.push_back(block.address);
}

void Heap::set_freed(const Block& block, bool freed) {
    auto& marks = arenas_[(block.address - base) / range].freed;
    const std::size_t first = block.address % range / unit;
    const std::size_t count = room_for(block.size) / unit;
    if (marks.size() < first + count) marks.resize(first + count);
    std::fill_n(&marks[first], count, freed ? 1 : 0);
}

Heap::Block* Heap::block_at(std::uintptr_t address) {
    if (!holds(address)) return nullptr;
    auto& blocks = arenas_[(address - base) / range].blocks;
    auto block = std::ranges::upper_bound(blocks, address, {}, &Block::address);
    if (block == blocks.begin()) return nullptr;
    --block;
    return address - block->address < room_for(block->size) ? &*block : nullptr;
}

}  // namespace confree::check::detail
