// A process that is stopped in mid-call cannot free what it holds, which is no fault of its code.
#pragma once

#include <cstddef>

namespace confree::check::detail {

/// The scope of one run. It does nothing without LeakSanitizer.
class Allocations {
public:
    Allocations();
    ~Allocations();
    Allocations(const Allocations&) = delete;
    Allocations& operator=(const Allocations&) = delete;

    /// Has LeakSanitizer ignore the blocks of this run that are still allocated. Returns how many
    /// more blocks the run has allocated than freed.
    std::size_t forgive();
};

/// Has this thread call the function once, when its next allocation is complete and the allocator
/// holds no lock. False if no sanitizer tells of allocations. A signal handler may call it.
bool after_next_allocation(void (*function)());

}  // namespace confree::check::detail
