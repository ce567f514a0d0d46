// How the program's call of a function comes to its hook.
#pragma once

#include <confree/check/base/random.hpp>
#include <confree/check/programs/run/world.hpp>

#include <cstdarg>
#include <cstdint>
#include <type_traits>

namespace confree::check::detail {

/// Shows the liveness monitor and the report where the thread stands. `frame` is as in CallerState.
void look_at_thread(const void* frame, std::uint64_t arguments, bool may_step);
/// Clears the stack below its caller. What is left there would later lie in the program's frames,
/// and hide that a state has come again.
void scrub_stack();

/// In a function that the program calls: where that call comes from.
#define CONFREE_CALLER() \
    (Caller{__builtin_return_address(0), reinterpret_cast<std::uintptr_t>(__builtin_dwarf_cfa())})

/// Wraps a hook, so that the world knows where it was called from.
///
/// Mostly `call` only notes its caller. If a report or the spin detector wants more, `watched`
/// saves all registers in its frame, so that frame and stack are the thread's whole state. The hook
/// itself must leave no trace there, so it runs in a frame of its own, which is scrubbed
/// afterwards.
template <auto Function, bool MaySpin>
struct Entry;

template <class Result, class... Arguments, Result (*Function)(Arguments...), bool MaySpin>
struct Entry<Function, MaySpin> {
    static Result call(Arguments... arguments) { return from(CONFREE_CALLER(), arguments...); }

    [[gnu::always_inline]] static Result from(Caller caller, Arguments... arguments) {
        World& run = world();
        run.caller = caller;
        if (run.is_watched) return watched(arguments...);
        return Function(arguments...);
    }

private:
    [[gnu::noinline]] static Result watched(Arguments... arguments) {
        struct Scrubber {
            [[gnu::always_inline]] ~Scrubber() { scrub_stack(); }
        };
        __builtin_unwind_init();
        std::uint64_t hash = 0;
        if constexpr (MaySpin) ((hash = mix(hash, word_of(arguments))), ...);
        look_at_thread(__builtin_frame_address(0), hash, MaySpin);
        const Scrubber scrubber;
        Result (*volatile apart)(Arguments...) = Function;  // Its frame must not be this one.
        return apart(arguments...);
    }

    template <class T>
    static std::uint64_t word_of(T argument) {
        if constexpr (std::is_pointer_v<T>) {
            return reinterpret_cast<std::uintptr_t>(argument);
        } else {
            return static_cast<std::uint64_t>(argument);
        }
    }
};

/// The hook of a function such as `printf`, from that of `vprintf`. `Leading` are the types of the
/// arguments before the format.
template <auto WithList, class Char, class... Leading>
struct Variadic {
    static int call(Leading... leading, const Char* format, ...) {
        va_list arguments;
        va_start(arguments, format);
        const int result =
            Entry<WithList, false>::from(CONFREE_CALLER(), leading..., format, arguments);
        va_end(arguments);
        return result;
    }
};

}  // namespace confree::check::detail
