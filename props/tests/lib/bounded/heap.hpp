// This program's operator new counts what it hands out, and can be told to fail.
#pragma once

#include <cstddef>
#include <cstdint>

namespace confree::tests::heap {

std::uint64_t allocations();
std::int64_t live_bytes();

/// The `count`-th allocation from now on this thread throws std::bad_alloc. 0 calls that off.
void fail_allocation(std::uint64_t count);

}  // namespace confree::tests::heap
