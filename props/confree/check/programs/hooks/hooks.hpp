// What stands in for the functions that a program imports. Each file here adds those of one topic.
#pragma once

#include <pthread.h>
#include <confree/check/cases/properties.hpp>

#include <cstdarg>
#include <cstring>
#include <ctime>
#include <cwchar>
#include <optional>
#include <string>

#include "table.hpp"

namespace confree::check::detail {

void hook_accesses(Hooks& hooks);
void hook_allocation(Hooks& hooks);
void hook_atomics(Hooks& hooks);
void hook_c_threads(Hooks& hooks);
void hook_exits(Hooks& hooks);
void hook_formats(Hooks& hooks);
void hook_hidden_state(Hooks& hooks);
void hook_machine(Hooks& hooks);
void hook_mutexes(Hooks& hooks);
void hook_once(Hooks& hooks);
void hook_output(Hooks& hooks);
void hook_semaphores(Hooks& hooks);
void hook_shared_locks(Hooks& hooks);
void hook_strings(Hooks& hooks);
void hook_threads(Hooks& hooks);
void hook_waits(Hooks& hooks);
void pass_functions(Hooks& hooks);

inline void do_nothing() {}

// The plain accesses that a library function makes for the program. None may be to a local of the
// hook itself, which lies below the program's frames and so would count as dead. A null pointer is
// left out: it is an optional argument, or else the function faults on it anyway.

template <class T>
void note_read(const T* first, std::size_t count = 1) {
    // NOLINTNEXTLINE(bugprone-sizeof-expression): T may be a pointer.
    if (first != nullptr) world().memory.touch(first, count * sizeof(T), Use::read);
}

template <class T>
void note_write(const T* first, std::size_t count = 1) {
    // NOLINTNEXTLINE(bugprone-sizeof-expression): T may be a pointer.
    if (first != nullptr) world().memory.touch(first, count * sizeof(T), Use::write);
}

inline constexpr std::size_t any_length = PTRDIFF_MAX / sizeof(wchar_t);
inline std::size_t length_of(const char* text, std::size_t most = any_length) {
    return strnlen(text, most);
}
inline std::size_t length_of(const wchar_t* text, std::size_t most = any_length) {
    return wcsnlen(text, std::min(most, any_length));
}

/// Of a text with its terminator, or of its first `most` characters. Gives the length.
template <class Char>
std::size_t note_read_text(const Char* text, std::size_t most = any_length) {
    const std::size_t length = text != nullptr ? length_of(text, most) : 0;
    note_read(text, std::min(length + 1, most));
    return length;
}

template <class Char>
void note_written_text(const Char* text) {
    if (text != nullptr) note_write(text, length_of(text) + 1);
}

// What the topics need of each other.

/// All that a thread does, from its first step.
void run_thread();
int create_thread(pthread_t* handle, const pthread_attr_t* attributes, void* (*body)(void*),
                  void* argument);
/// Gives 0 and sets `result`, or else gives an error code.
int join_thread(pthread_t handle, void*& result);
int detach_thread(pthread_t handle);
void exit_thread(void* result);
int create_key(pthread_key_t* key, void (*destructor)(void*));
int set_specific(pthread_key_t key, void* value);

/// Calls them from the last to the first, along with any that they add.
void run_callbacks(std::vector<Callback>& callbacks);
/// For `main` and `exit`.
void run_exit_handlers(int status);

std::uint64_t load_atomic(const volatile void* address, std::size_t size, Order order);
void store_atomic(volatile void* address, std::size_t size, std::uint64_t bits, Order order);

Location& location_of(const volatile void* address, Location::Role role);
Request modifying(Modify modify, std::uint64_t operand, Order order,
                  Manner::Kind kind = Manner::Kind::modify);

/// What `printf` would print, with its accesses noted. Empty if it would fail.
std::optional<std::string> formatted(const char* format, va_list arguments);

/// Whether a wait until then can end by itself.
bool is_near(const timespec& deadline);
/// Whether its nanoseconds are less than a second, and not negative.
bool is_normalised(const timespec& time);
void pass_time_until(const timespec& deadline);
void pass_time(const timespec& span);

}  // namespace confree::check::detail
