/* The assertions are the test, so they stay even if a source or a header has defined NDEBUG. */
#pragma GCC system_header

#undef NDEBUG
#include_next <assert.h>
