// Makes the compiler instantiate std::string within the program, as it does from C++20 on. Its
// accesses are then instrumented, and the simulator sees them.
#pragma GCC system_header

#include_next <bits/c++config.h>

#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE -1

// Without this, shared_ptr reads both of its counts with one wide atomic, which the simulator
// refuses beside the narrow ones.
#undef _GLIBCXX_TSAN
#define _GLIBCXX_TSAN 1
