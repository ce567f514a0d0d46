// Code under test that runs outside any process: constructors, destructors and models.
#pragma once

#include <confree/check/cases/execution.hpp>

#include <concepts>
#include <cstdint>

namespace confree::check::detail {

enum class Blame : std::uint8_t {
    all,
    hangs_only,  ///< The code meets a state that it could not meet in a real program.
};

bool run_guarded(const char* who, Execution& execution, Blame blame, void (*call)(const void*),
                 const void* body);

/// Runs `body`, and reports a throw, a fault or a hang as that of `who`, such as "The destructor".
/// False if it did not return; then what it held on the stack is lost.
template <std::invocable Body>
bool guarded(const char* who, Execution& execution, const Body& body, Blame blame = Blame::all) {
    const auto call = [](const void* erased) { (*static_cast<const Body*>(erased))(); };
    return run_guarded(who, execution, blame, call, &body);
}

/// Guarded code that may run for long calls this now and then, to show that it does not hang.
void still_going();

/// Inside `guarded`, the scope of a checker that cannot call `still_going`, and has its own budget.
class Unwatched {
public:
    Unwatched();
    ~Unwatched();
    Unwatched(const Unwatched&) = delete;
    Unwatched& operator=(const Unwatched&) = delete;
};

}  // namespace confree::check::detail
