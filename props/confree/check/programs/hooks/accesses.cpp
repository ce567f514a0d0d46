// Plain accesses: those that the compiler announces, and those of the C library's string functions.
#include <fmt/format.h>

#include <cstdarg>
#include <cstdio>

#include "hooks.hpp"

namespace confree::check::detail {
namespace {

template <Use How, std::size_t Size>
void access(const void* address) {
    world().memory.touch(address, Size, How);
}

template <Use How>
void access_range(const void* address, std::size_t size) {
    world().memory.touch(address, size, How);
}

template <std::size_t Size>
void hook_size(Hooks& hooks) {
    for (const char* kind : {"", "unaligned_", "volatile_", "unaligned_volatile_"}) {
        hooks.plain<access<Use::read, Size>>(fmt::format("__tsan_{}read{}", kind, Size));
        hooks.plain<access<Use::write, Size>>(fmt::format("__tsan_{}write{}", kind, Size));
        hooks.plain<access<Use::write, Size>>(fmt::format("__tsan_{}read_write{}", kind, Size));
    }
}

/// A destructor begins by setting the table that the object has already.
void set_virtual_table(void* const* slot, void* table) {
    world().memory.touch(slot, sizeof(table), *slot == table ? Use::read : Use::write);
}

void* move_bytes(void* to, const void* from, std::size_t size) {
    world().memory.touch(from, size, Use::read);
    world().memory.touch(to, size, Use::write);
    return std::memmove(to, from, size);
}

void* set_bytes(void* to, int byte, std::size_t size) {
    world().memory.touch(to, size, Use::write);
    return std::memset(to, byte, size);
}

int compare_bytes(const void* a, const void* b, std::size_t size) {
    world().memory.touch(a, size, Use::read);
    world().memory.touch(b, size, Use::read);
    return std::memcmp(a, b, size);
}

const void* find_byte(const char* text, int byte, std::size_t size) {
    const auto* found = static_cast<const char*>(std::memchr(text, byte, size));
    world().memory.touch(text, found != nullptr ? found - text + 1 : size, Use::read);
    return found;
}

std::size_t bounded_length(const char* text, std::size_t most) {
    const std::size_t length = strnlen(text, most);
    world().memory.touch(text, std::min(length + 1, most), Use::read);
    return length;
}

std::size_t length(const char* text) { return bounded_length(text, PTRDIFF_MAX); }

int compare_prefixes(const char* a, const char* b, std::size_t most) {
    std::size_t same = 0;
    while (same < most && a[same] == b[same] && a[same] != '\0') ++same;
    return compare_bytes(a, b, std::min(same + 1, most));
}

int compare_texts(const char* a, const char* b) { return compare_prefixes(a, b, SIZE_MAX); }

void* copy_text(char* to, const char* from) { return move_bytes(to, from, length(from) + 1); }

void* copy_prefix(char* to, const char* from, std::size_t size) {
    const std::size_t used = bounded_length(from, size);
    set_bytes(to + used, 0, size - used);
    return move_bytes(to, from, used);
}

void* append_text(char* to, const char* from) {
    copy_text(to + length(to), from);
    return to;
}

void* duplicate_prefix(const char* text, std::size_t most) {
    const std::size_t used = bounded_length(text, most);
    auto* copy = static_cast<char*>(allocate(used + 1, 1));
    set_bytes(copy + used, 0, 1);
    return move_bytes(copy, text, used);
}

void* duplicate_text(const char* text) { return duplicate_prefix(text, PTRDIFF_MAX); }

int print_list_into(char* to, std::size_t room, const char* format, va_list arguments) {
    const int size = std::vsnprintf(to, room, format, arguments);
    if (size >= 0) world().memory.touch(to, std::min<std::size_t>(size + 1, room), Use::write);
    return size;
}

int print_into(char* to, std::size_t room, const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int size = Entry<print_list_into, false>::call(to, room, format, arguments);
    va_end(arguments);
    return size;
}

void nothing() {}

}  // namespace

void hook_accesses(Hooks& hooks) {
    hook_size<1>(hooks);
    hook_size<2>(hooks);
    hook_size<4>(hooks);
    hook_size<8>(hooks);
    hook_size<16>(hooks);
    hooks.plain<access_range<Use::read>>("__tsan_read_range");
    hooks.plain<access_range<Use::write>>("__tsan_write_range");
    hooks.plain<access<Use::read, sizeof(void*)>>("__tsan_vptr_read");
    hooks.plain<set_virtual_table>("__tsan_vptr_update");
    for (const char* name : {"init", "func_entry", "func_exit", "atomic_signal_fence",
                             "ignore_thread_begin", "ignore_thread_end"}) {
        hooks.bare(std::string("__tsan_") + name, nothing);
    }
    for (const char* pattern : {"{}", "__tsan_{}", "__confree_{}", "__{}_chk"}) {
        hooks.plain<move_bytes>(fmt::format(fmt::runtime(pattern), "memcpy"));
        hooks.plain<move_bytes>(fmt::format(fmt::runtime(pattern), "memmove"));
        hooks.plain<set_bytes>(fmt::format(fmt::runtime(pattern), "memset"));
    }
    hooks.plain<compare_bytes>("memcmp");
    hooks.plain<compare_bytes>("bcmp");
    hooks.plain<compare_bytes>("__confree_memcmp");
    hooks.plain<find_byte>("memchr");
    hooks.plain<length>("strlen");
    hooks.plain<bounded_length>("strnlen");
    hooks.plain<compare_texts>("strcmp");
    hooks.plain<compare_prefixes>("strncmp");
    hooks.plain<copy_text>("strcpy");
    hooks.plain<copy_prefix>("strncpy");
    hooks.plain<append_text>("strcat");
    hooks.plain<print_list_into>("vsnprintf");
    hooks.bare("snprintf", print_into);
    hooks.plain<duplicate_text>("strdup");
    hooks.plain<duplicate_prefix>("strndup");
}

}  // namespace confree::check::detail
