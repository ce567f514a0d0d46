// The companion library is linked into each program, beside its standard library, to show the
// simulator what that hides. The linker sends calls of a function F to `__wrap_F`, and calls of
// `__real_F` to F. Each file is linked only if the program needs it.
#pragma once

#include <cstddef>

namespace confree::companion {

void announce_read(const void* address, std::size_t size) asm("__tsan_read_range");
void announce_write(const void* address, std::size_t size) asm("__tsan_write_range");

template <class T>
T& read(T& value) {
    // NOLINTNEXTLINE(bugprone-sizeof-expression): T may be a pointer.
    announce_read(&value, sizeof(value));
    return value;
}

template <class T>
void write(T& value) {
    // NOLINTNEXTLINE(bugprone-sizeof-expression): T may be a pointer.
    announce_write(&value, sizeof(value));
}

}  // namespace confree::companion

/// Declares the real function as `real_NAME`, and begins the definition of its wrapper.
#define CONFREE_WRAP(SYMBOL, RESULT, NAME, ...)            \
    RESULT real_##NAME(__VA_ARGS__) asm("__real_" SYMBOL); \
    RESULT NAME(__VA_ARGS__) asm("__wrap_" SYMBOL);        \
    RESULT NAME(__VA_ARGS__)
