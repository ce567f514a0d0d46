// Signal handlers that turn a failed assertion, a bad access or a hang into a violation.
#pragma once

#include <confree/check/cases/execution.hpp>

#include <csignal>
#include <cstdint>
#include <string>
#include <vector>

#include "watchdog.hpp"

namespace confree::check {

/// From now on, on this thread, code under test that aborts, overflows its stack or makes a bad
/// access stops and violates `exception`. It installs signal handlers. `verify` and the command
/// call it. A sanitizer's own report still ends the program, and then the case is saved.
void catch_faults();

namespace detail {

struct Fault {
    enum class Kind : std::uint8_t {
        exception,
        hang,
        overdue,  ///< No violation: the search has run out of time.
    };

    Kind kind = Kind::exception;
    std::string what;  ///< Follows the name of who did it, as in `p1` + ` threw: bad_alloc`.
};

/// Adds the fault of `who` to the record. With `only_hangs`, an exception is left out.
void record_fault(const Fault& fault, const std::string& who, bool only_hangs,
                  std::vector<std::uint64_t> steps, Execution& execution);

/// Code under test that can be left in the middle, even from a signal handler.
class Stoppable {
public:
    /// Records the fault and leaves that code. Returns only if none of it is running.
    virtual void stop(Fault fault) = 0;
    /// Stops if an access to `address` with that stack pointer, or 0, lies past the stack.
    virtual void stop_if_overflowed(std::uintptr_t /*address*/, std::uintptr_t /*stack_pointer*/) {}
    /// Whether the code is in a state that a real program could not be in, as when the destructors
    /// of a crashed process run. A fault is then no violation.
    [[nodiscard]] virtual bool forgives_faults() const = 0;
    /// The code has read an atomic while no simulated process is running.
    virtual void read_outside_run() {}

protected:
    ~Stoppable() = default;
};

/// `threw: …`. Call it inside a `catch`.
std::string thrown_now();

/// Debuggers pass this signal on without stopping, and by default it does nothing.
inline constexpr int stall_signal = SIGURG;

/// Installs the handlers that every run needs: for the watchdog's signal, `std::terminate` and a
/// failed allocation.
void catch_stalls();

/// Like `catch_faults`, for a fuzz target. The fuzzing engine shows the stack of a bad access, so
/// only aborts and stack overflows are caught.
void catch_aborts();

/// Gives SIGABRT back to whoever had it before.
void release_aborts();
/// Lets that handler take the place of whoever had SIGABRT before.
void release_aborts_to(void (*handler)(int));

/// A stop that the watchdog has asked for, while the thread may hold a lock of the allocator.
struct PostponedStop {
    Stall why = Stall::none;
    std::uint32_t tick = 0;  ///< The watchdog's, when it last asked.
    int tries = 0;
};

/// A handler needs a stack even when the fiber's is used up. A sanitizer brings its own.
class SignalStack {
public:
    SignalStack();
    ~SignalStack();
    SignalStack(const SignalStack&) = delete;
    SignalStack& operator=(const SignalStack&) = delete;

private:
    std::vector<char> room_;
};

}  // namespace detail
}  // namespace confree::check
