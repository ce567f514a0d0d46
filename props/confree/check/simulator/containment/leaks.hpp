// A process that is stopped in mid-call cannot free what it holds, which is no fault of its code.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace confree::check::detail {

/// Lists the blocks that a run allocates on this thread. It does nothing without LeakSanitizer.
class LeakTracker {
public:
    void begin_run();
    void end_run() { recording_ = false; }

    /// Has LeakSanitizer ignore the blocks of this run that are still allocated. Returns how many
    /// more blocks the run has allocated than freed.
    std::size_t forgive();

    /// Has this thread call the function once, when its next allocation is complete and the
    /// allocator holds no lock. False if no sanitizer tells of allocations. A signal handler may
    /// call it.
    bool after_next_allocation(void (*function)());

private:
    static void on_malloc(const volatile void* block, std::size_t size);
    static void on_free(const volatile void* block);

    /// The addresses are inverted, since a pointer here would keep a real leak from being seen.
    std::vector<std::uintptr_t> blocks_;
    std::size_t frees_ = 0;
    bool recording_ = false;
    bool in_hook_ = false;
    std::atomic<void (*)()> after_allocation_ = nullptr;
};

}  // namespace confree::check::detail
