// `malloc` and its kin. The program's own `operator new` ends in these.
#include <unistd.h>

#include <algorithm>
#include <bit>

#include "hooks.hpp"

namespace confree::check::detail {
namespace {

void* allocate_bytes(std::size_t size) { return world().allocate(size, 1); }
void* allocate_aligned(std::size_t alignment, std::size_t size) {
    return world().allocate(size, std::max(alignment, alignof(std::max_align_t)));
}
void* allocate_pages(std::size_t size) { return allocate_aligned(getpagesize(), size); }

int allocate_into(void** pointer, std::size_t alignment, std::size_t size) {
    if (!std::has_single_bit(alignment) || alignment < sizeof(void*)) return EINVAL;
    void* const block = allocate_aligned(alignment, size);
    if (block == nullptr) return ENOMEM;
    note_write(pointer);
    *pointer = block;
    return 0;
}

/// If the product overflows, it is a size that no allocation can have.
std::size_t size_of_array(std::size_t count, std::size_t size) {
    std::size_t bytes = 0;
    return __builtin_mul_overflow(count, size, &bytes) ? SIZE_MAX : bytes;
}

void* allocate_zeros(std::size_t count, std::size_t size) {
    void* block = allocate_bytes(size_of_array(count, size));
    if (block == nullptr) return nullptr;
    world().liveness().changed();
    return std::memset(block, 0, count * size);
}

void release(void* pointer) {
    if (pointer != nullptr) world().release(pointer);
}

std::size_t usable_size(void* pointer) { return pointer != nullptr ? world().size_of(pointer) : 0; }

void* reallocate(void* old, std::size_t size) {
    if (old == nullptr) return allocate_bytes(size);
    const std::size_t kept = std::min(size, usable_size(old));
    void* const fresh = size != 0 ? allocate_bytes(size) : nullptr;  // As glibc has it.
    if (fresh == nullptr && size != 0) return nullptr;
    note_read(static_cast<const char*>(old), kept);
    world().liveness().changed();
    if (kept != 0) std::memcpy(fresh, old, kept);
    release(old);
    return fresh;
}

void* reallocate_array(void* old, std::size_t count, std::size_t size) {
    return reallocate(old, size_of_array(count, size));
}

}  // namespace

void hook_allocation(Hooks& hooks) {
    hooks.plain<allocate_bytes>("malloc");
    hooks.plain<allocate_zeros>("calloc");
    hooks.plain<reallocate>("realloc");
    hooks.plain<reallocate_array>("reallocarray");
    hooks.plain<allocate_aligned>("aligned_alloc memalign");
    hooks.plain<allocate_pages>("valloc");
    hooks.plain<allocate_into>("posix_memalign");
    hooks.plain<usable_size>("malloc_usable_size");
    hooks.plain<release>("free free_sized free_aligned_sized");
}

}  // namespace confree::check::detail
