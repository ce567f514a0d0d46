// confree-c++ includes this before each source file. It tells the simulator's hooks what the
// compiler's instrumentation leaves out.
#pragma once
#pragma GCC system_header

#if defined __cplusplus && __cplusplus >= 201103L
#pragma GCC visibility push(default)
extern "C" {
bool __confree_compare_exchange_weak(__SIZE_TYPE__, const volatile void*, const volatile void*,
                                     const volatile void*, int, int) noexcept;
void __confree_value_bits(const void*) noexcept;
void* __confree_memmove(void*, const void*, __SIZE_TYPE__) noexcept;
void* __confree_memset(void*, int, __SIZE_TYPE__) noexcept;
int __confree_memcmp(const void*, const void*, __SIZE_TYPE__) noexcept;
}
#pragma GCC visibility pop

#ifdef __clang__
// Clang's instrumentation reports a weak compare-exchange as a strong one, which could never fail
// spuriously. So weak ones go to a hook of their own.
template <class _Tp, class _Up>
inline bool __confree_weak_value(const volatile _Tp* __at, const volatile void* __old, _Up __given,
                                 int __success, int __failure) {
    const _Tp __new = (_Tp)__given;
    return __confree_compare_exchange_weak(sizeof(_Tp), __at, __old, &__new, __success, __failure);
}

#define __atomic_compare_exchange(__at, __old, __new, __weak, __yes, __no)                        \
    ((__weak) ? __confree_compare_exchange_weak(sizeof(*(__at)), __at, __old, __new, __yes, __no) \
              : __atomic_compare_exchange(__at, __old, __new, false, __yes, __no))
#define __atomic_compare_exchange_n(__at, __old, __new, __weak, __yes, __no) \
    ((__weak) ? __confree_weak_value(__at, __old, __new, __yes, __no)        \
              : __atomic_compare_exchange_n(__at, __old, __new, false, __yes, __no))

#else
// GCC expands these builtins inline after it has instrumented the accesses, so the simulator would
// not see theirs.
#define __CONFREE_CALL(__builtin, __hook, ...) \
    (__builtin_is_constant_evaluated() ? __builtin(__VA_ARGS__) : __hook(__VA_ARGS__))
#define __builtin_memcpy(...) __CONFREE_CALL(__builtin_memcpy, __confree_memmove, __VA_ARGS__)
#define __builtin_memmove(...) __CONFREE_CALL(__builtin_memmove, __confree_memmove, __VA_ARGS__)
#define __builtin_memset(...) __CONFREE_CALL(__builtin_memset, __confree_memset, __VA_ARGS__)
#define __builtin_memcmp(...) __CONFREE_CALL(__builtin_memcmp, __confree_memcmp, __VA_ARGS__)

// An atomic's padding is no part of its value, and may hold whatever was on the stack. A temporary
// of this type lives during one atomic operation, and gives the hooks a mask of the bits that
// count.
template <class _Tp, bool = __is_class(_Tp) && !__has_unique_object_representations(_Tp)>
struct __confree_padding {};

template <class _Tp>
struct __confree_padding<_Tp, true> {
    __attribute__((no_sanitize_thread)) __confree_padding() noexcept {
        for (unsigned char& __byte : _M_mask) __byte = 0xFF;
        __builtin_clear_padding(reinterpret_cast<_Tp*>(_M_mask));
        __confree_value_bits(_M_mask);
    }
    alignas(_Tp) unsigned char _M_mask[sizeof(_Tp)];
};

template <class _Tp>
__confree_padding<_Tp> __confree_padding_of(const volatile _Tp*);

#define __CONFREE_PADDED(__builtin, __at, ...) \
    (static_cast<void>(decltype(::__confree_padding_of(__at))()), __builtin(__at, __VA_ARGS__))
#define __atomic_load(...) __CONFREE_PADDED(__atomic_load, __VA_ARGS__)
#define __atomic_store(...) __CONFREE_PADDED(__atomic_store, __VA_ARGS__)
#define __atomic_exchange(...) __CONFREE_PADDED(__atomic_exchange, __VA_ARGS__)
#define __atomic_compare_exchange(...) __CONFREE_PADDED(__atomic_compare_exchange, __VA_ARGS__)
#endif
#endif
