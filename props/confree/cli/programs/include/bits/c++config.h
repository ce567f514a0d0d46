// Makes the compiler instantiate std::string within the program, as it does from C++20 on. Its
// accesses are then instrumented, and the simulator sees them.
#pragma GCC system_header

#include_next <bits/c++config.h>

#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE -1
