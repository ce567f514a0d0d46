// Makes the compiler instantiate these templates within the program, so that the simulator sees
// their accesses. Those of <ostream> stay compiled: threads may share std::cout without a lock.
#pragma GCC system_header

#pragma push_macro("_GLIBCXX_EXTERN_TEMPLATE")
#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE 0
#include_next <bits/sstream.tcc>
#pragma pop_macro("_GLIBCXX_EXTERN_TEMPLATE")

// This has the linker add the companion library's part for streams.
__asm__(".globl __confree_string_streams");
