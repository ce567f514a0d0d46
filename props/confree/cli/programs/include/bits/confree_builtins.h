/* Builtins and instructions whose effects no instrumentation announces. */
#pragma once
#pragma GCC system_header

#ifdef __cplusplus
extern "C" {
#endif
__CONFREE_HOOK void __confree_machine_fence(int);
__CONFREE_HOOK unsigned long __confree_cycle_counter(void);
__CONFREE_HOOK void* __confree_memmove(void*, const void*, __SIZE_TYPE__);
__CONFREE_HOOK void* __confree_memset(void*, int, __SIZE_TYPE__);
__CONFREE_HOOK char* __confree_strcpy(char*, const char*);
__CONFREE_HOOK char* __confree_stpcpy(char*, const char*);
__CONFREE_HOOK char* __confree_strcat(char*, const char*);
__CONFREE_HOOK char* __confree_strncpy(char*, const char*, __SIZE_TYPE__);
__CONFREE_HOOK char* __confree_strncat(char*, const char*, __SIZE_TYPE__);
__CONFREE_HOOK void* __confree_mempcpy(void*, const void*, __SIZE_TYPE__);
__CONFREE_HOOK void __confree_bcopy(const void*, void*, __SIZE_TYPE__);
__CONFREE_HOOK void __confree_bzero(void*, __SIZE_TYPE__);
__CONFREE_HOOK void* __confree_memcpy_chk(void*, const void*, __SIZE_TYPE__, __SIZE_TYPE__);
__CONFREE_HOOK void* __confree_memmove_chk(void*, const void*, __SIZE_TYPE__, __SIZE_TYPE__);
__CONFREE_HOOK void* __confree_memset_chk(void*, int, __SIZE_TYPE__, __SIZE_TYPE__);
__CONFREE_HOOK int __confree_memcmp(const void*, const void*, __SIZE_TYPE__);
#ifdef __cplusplus
}
#endif

/* A macro of the assembler takes the place of the instruction with its name. The routines are in the
   companion library. */
__asm__(".ifndef .Lconfree_instructions\n"
        ".set .Lconfree_instructions, 1\n"
        ".macro rdtsc\n call __confree_rdtsc\n .endm\n"
        ".macro rdtscp\n call __confree_rdtscp\n .endm\n"
        ".macro lfence\n call __confree_lfence\n .endm\n"
        ".macro sfence\n call __confree_sfence\n .endm\n"
        ".macro mfence\n call __confree_mfence\n .endm\n"
        ".endif");

#ifdef __clang__
/* Clang's builtins do not pass through its assembler. */
#define __builtin_readcyclecounter() ((unsigned long long)__confree_cycle_counter())
#define __builtin_ia32_rdtsc() __builtin_readcyclecounter()
#define __rdtsc() __builtin_readcyclecounter()
#define __builtin_ia32_rdtscp(__processor) (*(__processor) = 0, __builtin_readcyclecounter())

#else
/* GCC expands these inline after it has instrumented the accesses. */
#ifdef __cplusplus
#define __CONFREE_CALL(__builtin, __hook, ...) \
    (__builtin_is_constant_evaluated() ? __builtin(__VA_ARGS__) : __hook(__VA_ARGS__))
#else
#define __CONFREE_CALL(__builtin, __hook, ...) __hook(__VA_ARGS__)
#endif
#define __builtin_memcpy(...) __CONFREE_CALL(__builtin_memcpy, __confree_memmove, __VA_ARGS__)
#define __builtin_memmove(...) __CONFREE_CALL(__builtin_memmove, __confree_memmove, __VA_ARGS__)
#define __builtin_memset(...) __CONFREE_CALL(__builtin_memset, __confree_memset, __VA_ARGS__)
#define __builtin_strcpy(...) __confree_strcpy(__VA_ARGS__)
#define __builtin_stpcpy(...) __confree_stpcpy(__VA_ARGS__)
#define __builtin_strcat(...) __confree_strcat(__VA_ARGS__)
#define __builtin_strncpy(...) __confree_strncpy(__VA_ARGS__)
#define __builtin_strncat(...) __confree_strncat(__VA_ARGS__)
#define __builtin_mempcpy(...) __confree_mempcpy(__VA_ARGS__)
#define __builtin_bcopy(...) __confree_bcopy(__VA_ARGS__)
#define __builtin_bzero(...) __confree_bzero(__VA_ARGS__)
#define __builtin___memcpy_chk(...) __confree_memcpy_chk(__VA_ARGS__)
#define __builtin___memmove_chk(...) __confree_memmove_chk(__VA_ARGS__)
#define __builtin___memset_chk(...) __confree_memset_chk(__VA_ARGS__)
#define __builtin_memcmp(...) __CONFREE_CALL(__builtin_memcmp, __confree_memcmp, __VA_ARGS__)
#endif

/* A __sync builtin is a full barrier, and the compilers make it only a seq_cst read-modify-write. */
#ifdef __cplusplus
template <class _Tp>
__attribute__((__always_inline__)) inline _Tp __confree_then_fence(_Tp __result) {
    __confree_machine_fence(__ATOMIC_SEQ_CST);
    return __result;
}
#define __CONFREE_BARRIER(...) \
    __confree_then_fence((__confree_machine_fence(__ATOMIC_SEQ_CST), __VA_ARGS__))
#else
#define __CONFREE_BARRIER(...)                       \
    __extension__({                                  \
        __auto_type __confree_result = (__confree_machine_fence(__ATOMIC_SEQ_CST), __VA_ARGS__); \
        __confree_machine_fence(__ATOMIC_SEQ_CST);   \
        __confree_result;                            \
    })
#endif
#define __sync_fetch_and_add(...) __CONFREE_BARRIER(__sync_fetch_and_add(__VA_ARGS__))
#define __sync_fetch_and_sub(...) __CONFREE_BARRIER(__sync_fetch_and_sub(__VA_ARGS__))
#define __sync_fetch_and_or(...) __CONFREE_BARRIER(__sync_fetch_and_or(__VA_ARGS__))
#define __sync_fetch_and_and(...) __CONFREE_BARRIER(__sync_fetch_and_and(__VA_ARGS__))
#define __sync_fetch_and_xor(...) __CONFREE_BARRIER(__sync_fetch_and_xor(__VA_ARGS__))
#define __sync_fetch_and_nand(...) __CONFREE_BARRIER(__sync_fetch_and_nand(__VA_ARGS__))
#define __sync_add_and_fetch(...) __CONFREE_BARRIER(__sync_add_and_fetch(__VA_ARGS__))
#define __sync_sub_and_fetch(...) __CONFREE_BARRIER(__sync_sub_and_fetch(__VA_ARGS__))
#define __sync_or_and_fetch(...) __CONFREE_BARRIER(__sync_or_and_fetch(__VA_ARGS__))
#define __sync_and_and_fetch(...) __CONFREE_BARRIER(__sync_and_and_fetch(__VA_ARGS__))
#define __sync_xor_and_fetch(...) __CONFREE_BARRIER(__sync_xor_and_fetch(__VA_ARGS__))
#define __sync_nand_and_fetch(...) __CONFREE_BARRIER(__sync_nand_and_fetch(__VA_ARGS__))
#define __sync_bool_compare_and_swap(...) __CONFREE_BARRIER(__sync_bool_compare_and_swap(__VA_ARGS__))
#define __sync_val_compare_and_swap(...) __CONFREE_BARRIER(__sync_val_compare_and_swap(__VA_ARGS__))
