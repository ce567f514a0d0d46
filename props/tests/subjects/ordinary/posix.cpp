// What POSIX and glibc promise of locks, waits and exits. The correct variants also run natively.
#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <mutex>

#include "scenario.hpp"

namespace {

constexpr timespec long_ago{1, 0};
constexpr timespec not_normalised{1, 1'000'000'000};

void make(pthread_mutex_t& mutex, int type, int robustness = PTHREAD_MUTEX_STALLED) {
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, type);
    pthread_mutexattr_setrobust(&attributes, robustness);
    pthread_mutex_init(&mutex, &attributes);
}

const Scenario mutex_codes("mutex-codes", [](bool wrong) {
    pthread_mutex_t checking;
    make(checking, PTHREAD_MUTEX_ERRORCHECK);
    pthread_mutex_t recursive;
    make(recursive, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_t plain;
    make(plain, PTHREAD_MUTEX_NORMAL);
    pthread_cond_t never = PTHREAD_COND_INITIALIZER;
    for (pthread_mutex_t* mutex : {&checking, &recursive, &recursive, &plain})
        assert(pthread_mutex_lock(mutex) == 0);
    assert(pthread_mutex_lock(&checking) == EDEADLK && pthread_mutex_trylock(&checking) == EBUSY);
    assert(pthread_cond_timedwait(&never, &plain, &not_normalised) == EINVAL);
    together([&] {
        for (pthread_mutex_t* mutex : {&checking, &recursive}) {
            assert(pthread_mutex_unlock(mutex) == EPERM);
            assert(pthread_cond_wait(&never, mutex) == EPERM);
        }
        assert(pthread_mutex_timedlock(&plain, &long_ago) == ETIMEDOUT);
        assert(pthread_mutex_timedlock(&plain, &not_normalised) == EINVAL);
        if (wrong) pthread_mutex_unlock(&plain);
    });
    assert(pthread_mutex_destroy(&plain) == EBUSY);
    for (pthread_mutex_t* mutex : {&checking, &recursive, &recursive, &plain})
        assert(pthread_mutex_unlock(mutex) == 0);
    assert(pthread_mutex_unlock(&recursive) == EPERM && pthread_mutex_destroy(&plain) == 0);
    assert(pthread_cond_destroy(&never) == 0);
});

const Scenario robust("robust", [](bool wrong) {
    pthread_mutex_t mended;
    make(mended, PTHREAD_MUTEX_NORMAL, wrong ? PTHREAD_MUTEX_STALLED : PTHREAD_MUTEX_ROBUST);
    pthread_mutex_t lost;
    make(lost, PTHREAD_MUTEX_RECURSIVE, PTHREAD_MUTEX_ROBUST);
    std::atomic<bool> holds = false;
    int guarded = 0;
    std::thread owner([&] {
        for (pthread_mutex_t* mutex : {&mended, &lost, &lost}) pthread_mutex_lock(mutex);
        holds = true;
        guarded = 1;
    });
    while (!holds) continue;
    assert(pthread_mutex_lock(&mended) == EOWNERDEAD && guarded == 1);
    assert(pthread_mutex_consistent(&mended) == 0 && pthread_mutex_unlock(&mended) == 0);
    assert(pthread_mutex_lock(&mended) == 0 && pthread_mutex_consistent(&mended) == EINVAL);
    assert(pthread_mutex_lock(&lost) == EOWNERDEAD && pthread_mutex_unlock(&lost) == 0);
    assert(pthread_mutex_lock(&lost) == ENOTRECOVERABLE && pthread_mutex_unlock(&mended) == 0);
    owner.join();
});

const Scenario shared_codes("shared-lock-codes", [](bool wrong) {
    pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
    pthread_rwlock_wrlock(&lock);
    assert(pthread_rwlock_wrlock(&lock) == EDEADLK && pthread_rwlock_rdlock(&lock) == EDEADLK);
    assert(pthread_rwlock_tryrdlock(&lock) == EBUSY && pthread_rwlock_unlock(&lock) == 0);
    assert(pthread_rwlock_rdlock(&lock) == 0 && pthread_rwlock_rdlock(&lock) == 0);
    pthread_rwlock_unlock(&lock);
    together([&] {
        assert(pthread_rwlock_timedwrlock(&lock, &long_ago) == ETIMEDOUT);
        assert(pthread_rwlock_timedrdlock(&lock, &not_normalised) == EINVAL);
        if (wrong) pthread_rwlock_unlock(&lock);
    });
    assert(pthread_rwlock_unlock(&lock) == 0 && pthread_rwlock_destroy(&lock) == 0);
});

const Scenario destroyed_spin_lock("destroyed-spin-lock", [](bool is_held) {
    pthread_spinlock_t lock;
    pthread_spin_init(&lock, PTHREAD_PROCESS_PRIVATE);
    together([&] { pthread_spin_lock(&lock), pthread_spin_unlock(&lock); });
    if (is_held) pthread_spin_lock(&lock);
    assert(pthread_spin_destroy(&lock) == 0);
});

const Scenario destroyed_shared_lock("destroyed-shared-lock", [](bool is_held) {
    pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
    together([&] { pthread_rwlock_wrlock(&lock), pthread_rwlock_unlock(&lock); });
    if (is_held) pthread_rwlock_rdlock(&lock);
    assert(pthread_rwlock_destroy(&lock) == 0);
});

const Scenario writer_first("writer-first", [](bool reads_twice) {
    pthread_rwlock_t lock = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
    int value = 0;
    together(
        [&] {
            for (int depth = 0; depth <= (reads_twice ? 1 : 0); ++depth)
                pthread_rwlock_rdlock(&lock);
            assert(value < 3);
            for (int depth = 0; depth <= (reads_twice ? 1 : 0); ++depth)
                pthread_rwlock_unlock(&lock);
        },
        [&] { pthread_rwlock_wrlock(&lock), ++value, pthread_rwlock_unlock(&lock); },
        [&] {
            if (pthread_rwlock_timedwrlock(&lock, &long_ago) == 0)
                ++value, pthread_rwlock_unlock(&lock);
        });
    assert(pthread_rwlock_tryrdlock(&lock) == 0);
});

const Scenario semaphore_codes("semaphore-codes", [](bool wrong) {
    sem_t count;
    assert(sem_init(&count, 0, UINT_MAX) == -1 && errno == EINVAL);
    sem_init(&count, 0, SEM_VALUE_MAX);
    together([&] { assert(sem_post(&count) == -1 && errno == EOVERFLOW); });
    assert(sem_timedwait(&count, &not_normalised) == -1 && errno == EINVAL);
    assert(nanosleep(&not_normalised, nullptr) == -1 && errno == EINVAL);
    sem_destroy(&count);
    if (!wrong) sem_init(&count, 0, 0);
    sem_post(&count);
});

const Scenario destroyed_condition("destroyed-condition", [](bool wrong) {
    pthread_mutex_t mutex;
    make(mutex, PTHREAD_MUTEX_NORMAL);
    pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
    std::atomic<int> stage = 0;
    std::thread waiter([&] {
        pthread_mutex_lock(&mutex);
        stage = 1;
        while (stage == 1) pthread_cond_wait(&changed, &mutex);
        pthread_mutex_unlock(&mutex);
    });
    for (pthread_mutex_lock(&mutex); stage == 0; pthread_mutex_lock(&mutex))
        pthread_mutex_unlock(&mutex);
    stage = 2;
    if (!wrong) pthread_cond_broadcast(&changed);
    pthread_cond_destroy(&changed);
    pthread_mutex_unlock(&mutex);
    waiter.join();
});

const Scenario destroyed_held("destroyed-held", [](bool wrong) {
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    together([&] {
        pthread_mutex_lock(&mutex);
        if (!wrong) pthread_mutex_unlock(&mutex);
        pthread_mutex_destroy(&mutex);
    });
});

const Scenario freed_held("freed-held", [](bool wrong) {
    together([&] {
        const auto mutex = std::make_unique<std::mutex>();
        mutex->lock();
        if (!wrong) mutex->unlock();
    });
});

const Scenario joined_twice("joined-twice", [](bool wrong) {
    pthread_t thread;
    pthread_create(
        &thread, nullptr, [](void* given) { return given; }, nullptr);
    for (int times = wrong ? 2 : 1; times > 0; --times) pthread_join(thread, nullptr);
});

const Scenario small_block("small-block", [](bool wrong) {
    void* const block = std::malloc(sizeof(pthread_mutex_t) - (wrong ? 1 : 0));
    together([&] { pthread_mutex_init(static_cast<pthread_mutex_t*>(block), nullptr); });
    std::free(block);
});

const Scenario never_initialised("never-initialised", [](bool wrong) {
    auto* mutex = static_cast<pthread_mutex_t*>(std::malloc(sizeof(pthread_mutex_t)));
    if (!wrong) pthread_mutex_init(mutex, nullptr);
    together([&] { pthread_mutex_lock(mutex), pthread_mutex_unlock(mutex); });
    std::free(mutex);
});

const Scenario standard_recursive("standard-recursive", [](bool wrong) {
    std::recursive_mutex mutex;
    together([&] {
        if (!wrong) mutex.lock();
        mutex.unlock();
    });
});

const Scenario futex_kinds("futex-kinds", [](bool wrong) {
    std::atomic<int> word = 0;
    together(
        [&] {
            while (word == 0) syscall(SYS_futex, &word, FUTEX_WAIT, 0, nullptr, nullptr, 0);
        },
        [&] {
            word = 1;
            syscall(SYS_futex, &word, wrong ? FUTEX_WAKE_PRIVATE : FUTEX_WAKE, 1, nullptr, nullptr,
                    0);
        });
});

const Scenario reused_handle("reused-handle", [](bool wrong) {
    std::thread first([] {});
    const auto id = first.get_id();
    if (wrong) first.join();
    std::thread second([] {});
    assert(second.get_id() != id);
    second.join();
    if (!wrong) first.join();
});

// Each stage of an exit prints a letter.

bool shows_exit = false;

[[gnu::destructor]] void last_of_all() {
    if (shows_exit) std::putchar('d');
}

void prepare_exit() {
    shows_exit = true;
    std::atexit([] { std::putchar('c'); });
    on_exit([](int, void* letter) { std::putchar(*static_cast<char*>(letter)); },
            const_cast<char*>("b"));
    std::at_quick_exit([] { std::putchar('q'), std::fflush(stdout); });
}

const Scenario exits("exits", [](bool quickly) {
    prepare_exit();
    together([] { std::putchar('a'); });
    if (quickly) std::quick_exit(0);
});

const Scenario main_leaves("main-leaves", [](bool /*wrong*/) {
    prepare_exit();
    std::thread([first = pthread_self()] {
        pthread_join(first, nullptr);
        std::putchar('a');
    }).detach();
    pthread_exit(nullptr);
});

}  // namespace
