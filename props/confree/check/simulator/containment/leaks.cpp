#include "leaks.hpp"

#include <algorithm>
#include <utility>

#include "containment.hpp"
#include "sanitizers.hpp"

namespace confree::check::detail {
namespace {

std::atomic<bool> has_allocator_hooks = false;

}  // namespace

void LeakTracker::on_malloc(const volatile void* block, std::size_t /*size*/) {
    Containment* const state = Containment::find();
    if (state == nullptr || std::exchange(state->leaks.in_hook_, true)) return;
    LeakTracker& self = state->leaks;
    if (std::exchange(self.recording_, false)) {
        self.blocks_.push_back(~reinterpret_cast<std::uintptr_t>(block));
        self.recording_ = true;
    }
    self.in_hook_ = false;
    if (self.after_allocation_.load(std::memory_order_relaxed) == nullptr) return;
    if (const auto function = self.after_allocation_.exchange(nullptr)) function();
}

void LeakTracker::on_free(const volatile void* /*block*/) {
    Containment* const state = Containment::find();
    if (state != nullptr && state->leaks.recording_) ++state->leaks.frees_;
}

void LeakTracker::begin_run() {
    static const bool installed = has_allocator_hooks =
        __lsan_ignore_object != nullptr && __sanitizer_get_ownership != nullptr &&
        __sanitizer_install_malloc_and_free_hooks != nullptr &&
        __sanitizer_install_malloc_and_free_hooks(on_malloc, on_free) != 0;
    if (!installed) return;
    blocks_.clear();
    frees_ = 0;
    recording_ = true;
}

std::size_t LeakTracker::forgive() {
    if (!std::exchange(recording_, false)) return 0;
    for (const std::uintptr_t inverted : blocks_) {
        const auto* block = reinterpret_cast<const void*>(~inverted);
        if (__sanitizer_get_ownership(block) != 0) __lsan_ignore_object(block);
    }
    return blocks_.size() - std::min(frees_, blocks_.size());
}

bool LeakTracker::after_next_allocation(void (*function)()) {
    after_allocation_ = function;
    return has_allocator_hooks;
}

}  // namespace confree::check::detail
