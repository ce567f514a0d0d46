/* confree-c++ includes this before each C and C++ source. It makes the source compile as it does for
   shipping, but with its assertions, and tells the simulator what the instrumentation leaves out. */
#pragma once
#pragma GCC system_header

#undef NDEBUG
#undef _FORTIFY_SOURCE

#if !defined __CONFREE_PASS && !defined __CONFREE_SHOW_SANITIZER
/* A library that sees ThreadSanitizer may use stronger memory orders than those that it ships. */
#undef __SANITIZE_THREAD__
#ifdef __has_feature
#undef __has_feature
#define __CONFREE_FEATURE_thread_sanitizer ~, 0
#define __CONFREE_SECOND(__first, __second, ...) __second
#define __CONFREE_PICK(...) __CONFREE_SECOND(__VA_ARGS__)
#define __has_feature(__name) __CONFREE_PICK(__CONFREE_FEATURE_##__name, __has_extension(__name), ~)
#endif
#endif

#ifndef __CONFREE_PASS
/* With these attributes, ThreadSanitizer's hooks would leave out a whole function. */
#define no_sanitize_thread __unused__
#define __no_sanitize_thread__ __unused__
#define disable_sanitizer_instrumentation __unused__
#define no_sanitize(...) __unused__
#define __no_sanitize__(...) __unused__

/* By this section the driver knows how the object was compiled. The pass adds its own. */
#ifdef __clang__
__asm__(".pushsection .confree.clang, \"\", @progbits\n.popsection");
#elif defined __cplusplus
__asm__(".pushsection .confree.gcc, \"\", @progbits\n.popsection");
#ifdef __CONFREE_ELIDED
__asm__(".pushsection \".confree.gcc-elided\", \"\", @progbits\n.popsection");
#endif
#else
__asm__(".pushsection \".confree.gcc-c\", \"\", @progbits\n.popsection");
#endif
#ifdef __CONFREE_OPTIMISED
__asm__(".pushsection .confree.optimised, \"\", @progbits\n.popsection");
#endif
#endif

#define __CONFREE_HOOK __attribute__((__visibility__("default"), __nothrow__))

#include "confree_atomics.h"
#include "confree_builtins.h"
