#include "heap.hpp"

#include <malloc.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <new>

namespace {

std::atomic<std::uint64_t> allocated;
std::atomic<std::int64_t> live;
thread_local std::uint64_t until_failure = 0;

void* allocate(std::size_t bytes, std::size_t alignment) noexcept {
    void* block = nullptr;
    if (until_failure != 0 && --until_failure == 0) return nullptr;
    if (posix_memalign(&block, std::max(alignment, sizeof(void*)), bytes) != 0) return nullptr;
    ++allocated;
    live += static_cast<std::int64_t>(malloc_usable_size(block));
    return block;
}

void* checked(void* block) { return block != nullptr ? block : throw std::bad_alloc(); }

void release(void* block) noexcept {
    live -= static_cast<std::int64_t>(malloc_usable_size(block));
    std::free(block);
}

}  // namespace

void* operator new(std::size_t bytes) {
    return checked(allocate(bytes, alignof(std::max_align_t)));
}
void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept {
    return allocate(bytes, alignof(std::max_align_t));
}
void* operator new(std::size_t bytes, std::align_val_t alignment) {
    return checked(allocate(bytes, static_cast<std::size_t>(alignment)));
}
void operator delete(void* block) noexcept { release(block); }
void operator delete(void* block, std::size_t /*bytes*/) noexcept { release(block); }
void operator delete(void* block, std::align_val_t /*alignment*/) noexcept { release(block); }
void operator delete(void* block, std::size_t /*bytes*/, std::align_val_t /*alignment*/) noexcept {
    release(block);
}

namespace confree::tests::heap {

std::uint64_t allocations() { return allocated; }
std::int64_t live_bytes() { return live; }
void fail_allocation(std::uint64_t count) { until_failure = count; }

}  // namespace confree::tests::heap
