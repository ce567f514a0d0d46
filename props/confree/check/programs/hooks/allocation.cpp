// `malloc` and its kin. The program's own `operator new` ends in these.
#include <fmt/format.h>
#include <sys/mman.h>
#include <confree/check/cases/memory_models.hpp>

#include <algorithm>
#include <bit>

#include "hooks.hpp"

namespace confree::check::detail {
namespace {

/// Blocks that stay freed show a use after free, and blocks that come back at once show ABA. Which
/// it is, the schedule says, once for each thread.
bool reuses_blocks(ProgramThread& me) {
    constexpr std::size_t plenty = 64 << 20;
    if (world().memory.heap.used_by(me.id) > plenty) return true;
    if (world().process.alone) return false;
    // In revision 1, this choice is a step only in the C++ model.
    const Case& input = world().simulator.setup().input;
    if (input.revision == 1 && !memory_of(input).has_graph) return false;
    if (!me.reuses_blocks) {
        me.reuses_blocks = world().steps.choose(2) != 0;
        world().steps.say([&] {
            return std::string(*me.reuses_blocks
                                   ? "allocates, and from now on gets back the blocks that it frees"
                                   : "allocates");
        });
    }
    return *me.reuses_blocks;
}

Heap::Block& live_block(void* pointer) {
    const auto address = reinterpret_cast<std::uintptr_t>(pointer);
    Heap::Block* block = world().memory.heap.block_at(address);
    if (block == nullptr || block->address != address) {
        world().fail(builtin::exception,
                     "freed" + world().places.at(world().me().place) + " what was never allocated");
    }
    if (world().memory.heap.freed(address)) {
        world().fail(builtin::use_after_free,
                     world().wording.use_after_free("freed again", *block));
    }
    return *block;
}

/// What an earlier run has left must not show. The first page gets a pattern, and the rest zeros,
/// which the kernel gives more cheaply for many pages.
void wipe(char* block, std::size_t size) {
    constexpr std::size_t page = 4096;
    constexpr std::size_t many_pages = 64 * page;
    const std::size_t filled = std::min(size, page);
    std::memset(block, 0xBE, filled);
    char* const end = block + size;
    char* first_page = end;
    char* last_page = end;
    if (size >= many_pages) {
        first_page = block + 2 * page - reinterpret_cast<std::uintptr_t>(block) % page;
        last_page = end - reinterpret_cast<std::uintptr_t>(end) % page;
        madvise(first_page, last_page - first_page, MADV_DONTNEED);
    }
    std::fill(block + filled, first_page, 0);
    std::fill(last_page, end, 0);
}

void* allocate_bytes(std::size_t size) { return allocate(size, 1); }
void* allocate_aligned(std::size_t alignment, std::size_t size) {
    return allocate(size, alignment);
}

int allocate_into(void** pointer, std::size_t alignment, std::size_t size) {
    if (!std::has_single_bit(alignment) || alignment < sizeof(void*)) return EINVAL;
    *pointer = allocate(size, alignment);
    return *pointer != nullptr ? 0 : ENOMEM;
}

void* allocate_zeros(std::size_t count, std::size_t size) {
    std::size_t bytes = 0;
    void* block = allocate(__builtin_mul_overflow(count, size, &bytes) ? SIZE_MAX : bytes, 1);
    if (block == nullptr) return nullptr;
    world().memory.touch(block, bytes, Use::write);
    return std::memset(block, 0, bytes);
}

void* reallocate(void* old, std::size_t size) {
    void* fresh = allocate(size, 1);
    if (old == nullptr || fresh == nullptr) return fresh;
    const std::size_t kept = std::min(size, live_block(old).size);
    world().memory.touch(old, kept, Use::read);
    world().memory.touch(fresh, kept, Use::write);
    std::memcpy(fresh, old, kept);
    release(old);
    return fresh;
}

std::size_t usable_size(void* pointer) { return pointer != nullptr ? live_block(pointer).size : 0; }

}  // namespace

void* allocate(std::size_t size, std::size_t alignment) {
    constexpr std::size_t impossible = std::size_t{1} << 47;
    if (size >= impossible) {
        errno = ENOMEM;
        return nullptr;
    }
    alignment = std::max(alignment, alignof(std::max_align_t));
    ProgramThread& me = world().me();
    Heap& heap = world().memory.heap;
    std::uintptr_t address = 0;
    if (heap.spare(me.id, size, alignment) != nullptr && reuses_blocks(me)) {
        Heap::Block& block = *heap.spare(me.id, size, alignment);
        heap.reuse(block, {me.id, me.place}, size);
        address = block.address;
    } else {
        address = heap.allocate({me.id, me.place}, size, alignment);
    }
    if (address == 0) {
        world().refuse(fmt::format(
            "needs more memory than there is, or than the {} MiB that a thread may allocate",
            Heap::range >> 20));
    }
    wipe(reinterpret_cast<char*>(address), size);
    return reinterpret_cast<void*>(address);
}

void release(void* pointer) {
    if (pointer == nullptr) return;
    Heap::Block& block = live_block(pointer);
    world().memory.note_free(block);
    world().memory.heap.release(block, {world().me().id, world().me().place});
}

void hook_allocation(Hooks& hooks) {
    hooks.plain<allocate_bytes>("malloc");
    hooks.plain<allocate_zeros>("calloc");
    hooks.plain<reallocate>("realloc");
    hooks.plain<allocate_aligned>("aligned_alloc");
    hooks.plain<allocate_aligned>("memalign");
    hooks.plain<allocate_into>("posix_memalign");
    hooks.plain<usable_size>("malloc_usable_size");
    hooks.plain<release>("free");
}

}  // namespace confree::check::detail
