/* What the hooks of atomics are not told: that a compare-exchange is weak, and which bits are padding. */
#pragma once
#pragma GCC system_header

#ifdef __cplusplus
#define __CONFREE_BOOL bool
extern "C" {
#else
#define __CONFREE_BOOL _Bool
#endif
__CONFREE_HOOK __CONFREE_BOOL __confree_compare_exchange_weak(__SIZE_TYPE__, const volatile void*,
                                                              const volatile void*,
                                                              const volatile void*, int, int);
__CONFREE_HOOK void __confree_value_bits(const void*);
#ifdef __cplusplus
}
#endif

/* A compare-exchange that arrives as a strong one could never fail spuriously. That happens to those
   that call libatomic, to all under Clang's own hooks, and under GCC if `weak` is no constant. */
#if defined __clang__ && !defined __CONFREE_PASS
#define __CONFREE_STAYS_WEAK(__size) 0
#else
#define __CONFREE_STAYS_WEAK(__size) ((__size) <= 8 && ((__size) & ((__size) - 1)) == 0)
#endif

/* `__value` is the builtin's own argument for the new value, and `__address` points to that value. */
#define __CONFREE_COMPARE(__builtin, __at, __old, __value, __address, __weak, __yes, __no)         \
    (!(__weak) ? __builtin(__at, __old, __value, 0, __yes, __no)                                    \
     : __CONFREE_STAYS_WEAK(sizeof(*(__at)))                                                        \
         ? __builtin(__at, __old, __value, 1, __yes, __no)                                          \
         : __confree_compare_exchange_weak(sizeof(*(__at)), __at, __old, __address, __yes, __no))

#ifdef __cplusplus
/* Functions, since a macro would split an argument at the comma of a template's arguments. */
template <class _Tp, class _Old, class _New, class _Yes, class _No>
__attribute__((__always_inline__)) inline bool __confree_compare(_Tp* __at, _Old* __old, _New* __new,
                                                                 bool __weak, _Yes __yes, _No __no) {
    return __CONFREE_COMPARE(__atomic_compare_exchange, __at, __old, __new, __new, __weak,
                             (int)__yes, (int)__no);
}

template <class _Tp, class _Old, class _New, class _Yes, class _No>
__attribute__((__always_inline__)) inline bool __confree_compare_n(volatile _Tp* __at, _Old* __old,
                                                                   _New __given, bool __weak,
                                                                   _Yes __yes, _No __no) {
    const _Tp __new = (_Tp)__given;
    return __CONFREE_COMPARE(__atomic_compare_exchange_n, __at, (_Tp*)__old, __new, &__new, __weak,
                             (int)__yes, (int)__no);
}

#define __atomic_compare_exchange_n(...) __confree_compare_n(__VA_ARGS__)

#if defined __clang__ || __cplusplus < 201103L
#define __atomic_compare_exchange(...) __confree_compare(__VA_ARGS__)
#else
/* An atomic's padding is no part of its value. A temporary of this type lives during one atomic
   operation, and gives the hooks a mask of the bits that count. */
template <class _Tp, bool = __is_class(_Tp) && !__has_unique_object_representations(_Tp)>
struct __confree_padding {};

template <class _Tp>
struct __confree_padding<_Tp, true> {
    __confree_padding() noexcept {
        __builtin_memset(_M_mask, 0xFF, sizeof(_Tp));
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
#define __atomic_compare_exchange(...) __CONFREE_PADDED(__confree_compare, __VA_ARGS__)
#endif

#else
#define __atomic_compare_exchange(__at, __old, __new, __weak, __yes, __no) \
    __CONFREE_COMPARE(__atomic_compare_exchange, __at, __old, __new, __new, __weak, __yes, __no)

#define __atomic_compare_exchange_n(__at, __old, __new, __weak, __yes, __no)                      \
    __extension__({                                                                               \
        __typeof__(*(__old)) __confree_new = (__typeof__(*(__old)))(__new);                       \
        __CONFREE_COMPARE(__atomic_compare_exchange_n, __at, __old, __confree_new, &__confree_new, \
                          __weak, __yes, __no);                                                   \
    })

/* Clang's <stdatomic.h> is built on this one. It pads an _Atomic of an odd size. */
#define __c11_atomic_compare_exchange_weak(__at, __old, __new, __yes, __no)                        \
    __extension__({                                                                                \
        __typeof__(*(__old)) __confree_new = (__new);                                              \
        __CONFREE_STAYS_WEAK(sizeof(*(__at))) || sizeof(*(__at)) != sizeof(*(__old))               \
            ? __c11_atomic_compare_exchange_weak(__at, __old, __confree_new, __yes, __no)          \
            : __confree_compare_exchange_weak(sizeof(*(__at)), __at, __old, &__confree_new, __yes, \
                                              __no);                                               \
    })
#endif
