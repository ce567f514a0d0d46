// The threads of C11. As in glibc, their objects are those of POSIX under other names. The
// functions that differ in nothing else have their rows beside the POSIX ones.
#include <threads.h>

#include "locks.hpp"

namespace confree::check::detail {
namespace {

int status_of(int error) {
    switch (error) {
        case 0: return thrd_success;
        case EBUSY: return thrd_busy;
        case ETIMEDOUT: return thrd_timedout;
        default: return thrd_error;
    }
}

template <auto Function>
struct WithStatus;

template <class... Arguments, int (*Function)(Arguments...)>
struct WithStatus<Function> {
    static int call(Arguments... arguments) { return status_of(Function(arguments...)); }
};

/// The body returns an int, which is the low half of the pointer that a POSIX thread would return.
int create_c_thread(pthread_t* handle, void* (*body)(void*), void* argument) {
    return status_of(create_thread(handle, nullptr, body, argument));
}

int join_c_thread(pthread_t handle, int* result) {
    void* returned = nullptr;
    if (const int failed = join_thread(handle, returned)) return status_of(failed);
    note_write(result);
    if (result != nullptr) *result = static_cast<int>(reinterpret_cast<std::intptr_t>(returned));
    return thrd_success;
}

int make_c_mutex(pthread_mutex_t* mutex, int type) {
    make_mutex(mutex, nullptr);
    if ((type & mtx_recursive) != 0) mutex->__data.__kind = PTHREAD_MUTEX_RECURSIVE;
    return thrd_success;
}

int take_c_mutex(pthread_mutex_t* mutex, const Wait& wait) {
    return status_of(take_mutex(mutex, wait));
}

int make_c_condition(pthread_cond_t* variable) {
    return status_of(make_condition(variable, nullptr));
}

int wait_in_c_until(pthread_cond_t* variable, pthread_mutex_t* mutex, const timespec* deadline) {
    return status_of(wait_on_condition(variable, mutex, Wait::until(deadline)));
}

int wait_in_c(pthread_cond_t* variable, pthread_mutex_t* mutex) {
    return wait_in_c_until(variable, mutex, nullptr);
}

}  // namespace

void hook_c_threads(Hooks& hooks) {
    using Mutex = WaysToTake<pthread_mutex_t, take_c_mutex>;
    hooks.step<create_c_thread>("thrd_create", is_refused);
    hooks.step<join_c_thread>("thrd_join");
    hooks.bare("thrd_detach", WithStatus<detach_thread>::call);
    hooks.plain<make_c_mutex>("mtx_init");
    hooks.plain<destroy_mutex>("mtx_destroy");
    hooks.step<Mutex::waiting>("mtx_lock");
    hooks.step<Mutex::trying>("mtx_trylock");
    hooks.step<Mutex::until>("mtx_timedlock");
    hooks.step<WithStatus<unlock_mutex>::call>("mtx_unlock");
    hooks.plain<make_c_condition>("cnd_init");
    hooks.plain<destroy_condition>("cnd_destroy");
    hooks.step<wait_in_c>("cnd_wait");
    hooks.step<wait_in_c_until>("cnd_timedwait");
    hooks.plain<WithStatus<create_key>::call>("tss_create", really_runs);
    hooks.bare("tss_set", WithStatus<set_specific>::call, is_refused);
}

}  // namespace confree::check::detail
