// The C++ runtime's record of the exceptions in flight, which code that leaves a stack must keep.
#pragma once

#include <cxxabi.h>

// libc++abi has these, and only does not declare them.
#ifdef _LIBCPPABI_VERSION
// NOLINTBEGIN(bugprone-reserved-identifier)
namespace __cxxabiv1 {
extern "C" struct __cxa_eh_globals* __cxa_get_globals();
extern "C" void __cxa_end_catch();
}  // namespace __cxxabiv1
// NOLINTEND(bugprone-reserved-identifier)
#endif

namespace confree::check::detail {

/// As the Itanium C++ ABI lays it out. There is one for each real thread.
struct ExceptionState {
    void* caught = nullptr;
    unsigned uncaught = 0;
};

inline ExceptionState& thread_exception_state() {
    return *reinterpret_cast<ExceptionState*>(abi::__cxa_get_globals());
}

/// Ends the handling of the current exception, as the end of a `catch` would.
inline void end_catch() { abi::__cxa_end_catch(); }

}  // namespace confree::check::detail
