// What stands in for the functions that a program imports. Each file here adds those of one topic.
#pragma once

#include <confree/check/base/random.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/programs/run/world.hpp>

#include <array>
#include <cstring>
#include <map>
#include <string>
#include <string_view>

namespace confree::check::detail {

/// Shows the liveness monitor and the report where the thread stands. `frame` is as in CallerState.
void look_at_thread(const void* frame, std::uint64_t arguments, bool may_step);
/// Clears the stack below its caller. What is left there would later lie in the program's frames,
/// and hide that a state has come again.
void scrub_stack();

/// Wraps a hook, so that the world knows where it was called from.
///
/// Mostly `call` only notes the return address. If a report or the spin detector wants more,
/// `watched` saves all registers in its frame, so that frame and stack are the thread's whole
/// state. The hook itself must leave no trace there, so it runs in a frame of its own, which is
/// scrubbed afterwards.
template <auto Function, bool MaySpin>
struct Entry;

template <class Result, class... Arguments, Result (*Function)(Arguments...), bool MaySpin>
struct Entry<Function, MaySpin> {
    static Result call(Arguments... arguments) {
        world().caller = __builtin_return_address(0);
        if (!world().idle && (world().liveness().wants_callers() || world().narrating()))
            return watched(arguments...);
        return Function(arguments...);
    }

    [[gnu::noinline]] static Result watched(Arguments... arguments) {
        struct Scrubber {
            [[gnu::always_inline]] ~Scrubber() { scrub_stack(); }
        };
        __builtin_unwind_init();
        std::uint64_t hash = 0;
        ((hash = mix(hash, word_of(arguments))), ...);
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

class Hooks {
public:
    Hooks();

    /// Adds a hook that may take a step.
    template <auto Function>
    void step(std::string name) {
        bare(std::move(name), Entry<Function, true>::call);
    }
    /// Adds a hook that may need to know where it was called.
    template <auto Function>
    void plain(std::string name) {
        bare(std::move(name), Entry<Function, false>::call);
    }
    /// Adds a function or a variable as it is.
    template <class Function>
    void bare(std::string name, Function* function) {
        table_[std::move(name)] = reinterpret_cast<void*>(function);
    }

    /// Null if that name has no hook.
    [[nodiscard]] void* find(std::string_view name) const;
    /// For a whole program. A function that is neither hooked nor harmless is refused when called.
    Image::Binding bind(std::string_view name, void* real, bool function) const;
    /// A function that refuses the run, with that name.
    static void* refusal(std::string_view name);

private:
    std::map<std::string, void*, std::less<>> table_;
};

void hook_accesses(Hooks& hooks);
void hook_allocation(Hooks& hooks);
void hook_atomics(Hooks& hooks);
void hook_locks(Hooks& hooks);
void hook_waits(Hooks& hooks);
void hook_threads(Hooks& hooks);
void hook_machine(Hooks& hooks);
void hook_output(Hooks& hooks);

// What the topics need of each other.

/// All that a thread does, from its first step.
void run_thread();
/// Calls them from the last to the first, along with any that they add.
void run_callbacks(std::vector<Callback>& callbacks);
/// For `main` and `exit`.
void run_exit_handlers(int status);

void* allocate(std::size_t size, std::size_t alignment);
void release(void* pointer);

std::uint64_t load_atomic(const volatile void* address, std::size_t size, Order order);
void store_atomic(volatile void* address, std::size_t size, std::uint64_t bits, Order order);

Location& location_of(const volatile void* address, Location::Role role);
Request modifying(Modify modify, std::uint64_t operand, Order order,
                  Manner::Kind kind = Manner::Kind::modify);
int lock_mutex(pthread_mutex_t* mutex);
int unlock_mutex(pthread_mutex_t* mutex);

/// Whether a wait until then can end by itself.
bool is_near(const timespec* deadline);
void pass_time_until(const timespec& deadline);
void pass_time(const timespec& span);

}  // namespace confree::check::detail
