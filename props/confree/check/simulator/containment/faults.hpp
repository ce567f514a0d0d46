// Stopping code under test that faults or hangs, in a process or under `guarded`.
#pragma once

#include <csignal>
#include <cstdint>
#include <string>

namespace confree::check::detail {

struct Fault {
    enum class Kind : std::uint8_t {
        exception,
        hang,
        overdue,  ///< No violation: the search has run out of time.
    };

    Kind kind;
    std::string deed;  ///< Follows the name of who did it.
};

/// `threw: …`. Call it in a handler.
std::string thrown_now();

/// Debuggers pass this one on without stopping, and by default it does nothing.
inline constexpr int stall_signal = SIGURG;

void catch_stalls();

/// Like `catch_faults`, for a fuzz target: its engine shows the stack of a bad access, so only
/// aborts and stack overflows are caught.
void catch_aborts();

/// Gives SIGABRT back to whoever had it before.
void release_aborts();
/// Lets that handler take the place of whoever had SIGABRT before.
void release_aborts_to(void (*handler)(int));

// These are about `guarded`.

[[nodiscard]] bool in_guard();
[[nodiscard]] bool guard_forgives();
[[noreturn]] void leave_guard(Fault fault);
/// Ends a forgiven destructor that spins on an atomic, since nobody is left to change that.
void note_guarded_access();
/// In seconds, for the guards of the current run; 0 for the default.
void set_guard_patience(double seconds);

}  // namespace confree::check::detail
