#include "leaks.hpp"

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <utility>
#include <vector>

#include "sanitizers.hpp"

namespace confree::check::detail {
namespace {

// Inverted, since a pointer here would keep a real leak from being seen.
thread_local std::vector<std::uintptr_t> blocks;
constinit thread_local bool recording = false;
constinit thread_local std::size_t frees = 0;
constinit thread_local bool in_hook = false;
constinit thread_local std::atomic<void (*)()> waiting_for_allocation = nullptr;
std::atomic<bool> has_hooks = false;

void on_malloc(const volatile void* block, std::size_t /*size*/) {
    if (std::exchange(in_hook, true)) return;
    if (std::exchange(recording, false)) {
        blocks.push_back(~reinterpret_cast<std::uintptr_t>(block));
        recording = true;
    }
    in_hook = false;
    if (waiting_for_allocation.load(std::memory_order_relaxed) == nullptr) return;
    if (const auto function = waiting_for_allocation.exchange(nullptr)) function();
}

void on_free(const volatile void* /*block*/) { frees += recording ? 1 : 0; }

bool hooked() {
    static const bool installed = has_hooks =
        __lsan_ignore_object != nullptr && __sanitizer_get_ownership != nullptr &&
        __sanitizer_install_malloc_and_free_hooks != nullptr &&
        __sanitizer_install_malloc_and_free_hooks(on_malloc, on_free) != 0;
    return installed;
}

}  // namespace

bool after_next_allocation(void (*function)()) {
    waiting_for_allocation = function;
    return has_hooks;
}

Allocations::Allocations() {
    if (!hooked()) return;
    blocks.clear();
    frees = 0;
    recording = true;
}

Allocations::~Allocations() { recording = false; }

std::size_t Allocations::forgive() {
    if (!std::exchange(recording, false)) return 0;
    for (const std::uintptr_t inverted : blocks) {
        const auto* block = reinterpret_cast<const void*>(~inverted);
        if (__sanitizer_get_ownership(block) != 0) __lsan_ignore_object(block);
    }
    return blocks.size() - std::min(frees, blocks.size());
}

}  // namespace confree::check::detail
