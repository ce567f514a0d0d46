// Scenarios whose outcome is a choice of the C library, and not of the schedule alone.
#include <pthread.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "scenario.hpp"

namespace {

/// Prints which of three waiters `notify_one` has woken. They have begun to wait in order.
const Scenario picked("picked", [](bool /*wrong*/) {
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    static pthread_cond_t arrived = PTHREAD_COND_INITIALIZER;
    static pthread_cond_t called = PTHREAD_COND_INITIALIZER;
    static int waiting = 0;
    static int first = 0;
    const auto wait = [](void* /*nothing*/) -> void* {
        pthread_mutex_lock(&mutex);
        const int own = ++waiting;
        pthread_cond_signal(&arrived);
        pthread_cond_wait(&called, &mutex);
        if (first == 0) first = own;
        pthread_cond_signal(&called);
        pthread_mutex_unlock(&mutex);
        return nullptr;
    };
    pthread_t threads[3];
    pthread_mutex_lock(&mutex);
    for (int started = 0; started < 3; ++started) {
        pthread_create(&threads[started], nullptr, wait, nullptr);
        const auto has_arrived = [&] { return waiting > started; };
        while (!has_arrived()) pthread_cond_wait(&arrived, &mutex);
    }
    pthread_cond_signal(&called);
    pthread_mutex_unlock(&mutex);
    for (const pthread_t thread : threads) pthread_join(thread, nullptr);
    std::printf("%d", first);
});

/// Prints whether a block that was freed has come back.
const Scenario comes_back("comes-back", [](bool /*wrong*/) {
    together([] {
        void* volatile old = std::malloc(1000);
        const auto address = reinterpret_cast<std::uintptr_t>(old);
        std::free(old);
        void* volatile fresh = std::malloc(1000);
        std::printf(reinterpret_cast<std::uintptr_t>(fresh) == address ? "same" : "other");
        std::free(fresh);
    });
});

}  // namespace
