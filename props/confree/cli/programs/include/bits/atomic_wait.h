// Gives `atomic::wait`, latches, barriers and semaphores the meaning that the standard gives them.
// libstdc++'s own versions spin first, which multiplies the executions, and can lose a wake-up in
// the C++ model.
#pragma once
#pragma GCC system_header

#include <bits/c++config.h>

#define __atomic_wait_address_v __replaced_wait_address_v
#define __atomic_wait_address __replaced_wait_address
#define __atomic_wait_address_bare __replaced_wait_address_bare
#define __atomic_notify_address __replaced_notify_address
#define __atomic_notify_address_bare __replaced_notify_address_bare
#include_next <bits/atomic_wait.h>
#undef __atomic_wait_address_v
#undef __atomic_wait_address
#undef __atomic_wait_address_bare
#undef __atomic_notify_address
#undef __atomic_notify_address_bare

#ifdef __cpp_lib_atomic_wait
#define __CONFREE_WAITS
#elif defined __glibcxx_atomic_wait
#define __CONFREE_WAITS
#endif

#ifdef __CONFREE_WAITS
extern "C" {
__CONFREE_HOOK void __confree_listen(const volatile void*);
__CONFREE_HOOK void __confree_stop_listening(const volatile void*);
__CONFREE_HOOK void __confree_sleep(const volatile void*);
__CONFREE_HOOK void __confree_notify(const volatile void*, bool __all);
}

namespace std {

template <class _Tp, class _Done>
void __atomic_wait_address(const _Tp* __address, _Done __done) noexcept {
    while (!__done()) {
        __confree_listen(__address);
        if (__done()) return __confree_stop_listening(__address);
        __confree_sleep(__address);
    }
}

template <class _Tp, class _Load>
void __atomic_wait_address_v(const _Tp* __address, _Tp __old, _Load __load) noexcept {
    std::__atomic_wait_address(__address, [&] {
        _Tp __now = __load();
#if __has_builtin(__builtin_clear_padding)
        __builtin_clear_padding(__builtin_addressof(__old));
        __builtin_clear_padding(__builtin_addressof(__now));
#endif
        return __builtin_memcmp(__builtin_addressof(__old), __builtin_addressof(__now), sizeof(_Tp)) != 0;
    });
}

// The wait of a semaphore. Its attempt can fail while units are left, if another thread has just
// taken one. So it sleeps only while the count is 0.
template <class _Attempt>
void __atomic_wait_address_bare(const __detail::__platform_wait_t* __count, _Attempt __attempt) noexcept {
    while (!__attempt())
        std::__atomic_wait_address(__count, [=] { return __atomic_load_n(__count, __ATOMIC_RELAXED) != 0; });
}

#if _GLIBCXX_RELEASE >= 16
template <class _Tp, class _Done, class _Load>
void __atomic_wait_address(const _Tp* __address, _Done&& __done, _Load&& __load, bool = false) noexcept {
    std::__atomic_wait_address(__address, [&] {
        _Tp __now = __load();
        return __done(__now);
    });
}

inline void __atomic_wait_address_v(const __detail::__platform_wait_t* __address,
                                    __detail::__platform_wait_t __old, int __order, bool = false) noexcept {
    std::__atomic_wait_address(__address, [=] { return __atomic_load_n(__address, __order) != __old; });
}
#endif

template <class _Tp>
void __atomic_notify_address(const _Tp* __address, bool __all, bool = false) noexcept {
    __confree_notify(__address, __all);
}

inline void __atomic_notify_address_bare(const __detail::__platform_wait_t* __count, bool __all) noexcept {
    __confree_notify(__count, __all);
}

}  // namespace std
#endif
