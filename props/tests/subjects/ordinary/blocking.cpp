#include <pthread.h>
#include <semaphore.h>

#include <barrier>
#include <condition_variable>
#include <cstdio>
#include <future>
#include <latch>
#include <mutex>
#include <semaphore>
#include <shared_mutex>

#include "scenario.hpp"

namespace {

using namespace std::chrono_literals;

const Scenario lock_order("lock-order", [](bool wrong) {
    std::mutex near;
    std::recursive_mutex far;
    together(
        [&] {
            const std::lock_guard first(near);
            const std::lock_guard second(far);
            const std::lock_guard again(far);
        },
        [&] {
            if (!wrong) return static_cast<void>(std::scoped_lock(far, near));
            const std::lock_guard first(far);
            const std::lock_guard second(near);
        });
});

const Scenario turns("turns", [](bool /*wrong*/) {
    std::mutex mutex;
    std::condition_variable changed;
    bool open = false;
    const auto pass = [&](char name) {
        std::unique_lock lock(mutex);
        changed.wait(lock, [&] { return open; });
        std::putchar(name);
        changed.notify_one();
    };
    std::jthread a(pass, 'a');
    std::jthread b(pass, 'b');
    const std::lock_guard lock(mutex);
    open = true;
    changed.notify_one();
});

const Scenario readers("readers", [](bool wrong) {
    std::shared_timed_mutex mutex;
    int value = 0;
    const auto reader = [&] {
        const std::shared_lock lock(mutex);
        if (wrong) value = 0;
        assert(value < 2);
    };
    together(reader, reader, [&] {
        if (const std::unique_lock lock(mutex, 1ms); lock) value = 2, value = 1;
    });
});

const Scenario timed_lock("timed-lock", [](bool wrong) {
    std::timed_mutex mutex;
    const auto visit = [&] {
        const auto start = std::chrono::steady_clock::now();
        if (mutex.try_lock_for(1h)) return mutex.unlock();
        assert(!wrong && std::chrono::steady_clock::now() - start >= 1h);
    };
    together(visit, visit);
});

const Scenario foreign_unlock("foreign-unlock", [](bool wrong) {
    std::mutex mutex;
    mutex.lock();
    together([&] { wrong ? mutex.unlock() : assert(!mutex.try_lock()); });
});

const Scenario spurious("spurious", [](bool wrong) {
    std::mutex mutex;
    std::condition_variable changed;
    bool ready = false;
    together(
        [&] {
            std::unique_lock lock(mutex);
            for (bool first = true; !ready && (first || !wrong); first = false) changed.wait(lock);
            assert(ready);
        },
        [&] {
            const std::lock_guard lock(mutex);
            ready = true;
            changed.notify_one();
        });
});

// Only the second waiter's being woken first shows the mistake.
const Scenario wrong_waiter("wrong-waiter", [](bool wrong) {
    std::mutex mutex;
    std::condition_variable changed;
    int turn = 0;
    const auto take = [&](int own) {
        std::unique_lock lock(mutex);
        changed.wait(lock, [&] { return turn == own; });
        ++turn;
        wrong ? changed.notify_one() : changed.notify_all();
    };
    together([&] { take(1); }, [&] { take(2); }, [&] { take(0); });
});

const Scenario stoppable("stoppable", [](bool wrong) {
    std::mutex mutex;
    std::condition_variable_any never;
    const std::jthread worker([&](const std::stop_token& stop) {
        std::unique_lock lock(mutex);
        never.wait(lock, wrong ? std::stop_token() : stop, [] { return false; });
    });
});

const Scenario early_destruction("early-destruction", [](bool wrong) {
    std::mutex mutex;
    auto changed = std::make_unique<std::condition_variable>();
    bool done = false;
    const std::jthread worker([&, notified = changed.get()] {
        std::unique_lock lock(mutex);
        done = true;
        if (wrong) lock.unlock();
        notified->notify_one();
    });
    std::unique_lock lock(mutex);
    changed->wait(lock, [&] { return done; });
    changed.reset();
});

const Scenario semaphore("semaphore", [](bool wrong) {
    std::counting_semaphore<2> permits(wrong ? 2 : 1);
    int count = 0;
    const auto add = [&] { permits.acquire(), ++count, permits.release(); };
    together([&] { add(), add(); }, add,
             [&] {
                 if (permits.try_acquire_for(1ms)) ++count, permits.release();
             });
});

const Scenario meetings("meetings", [](bool wrong) {
    int phases = 0;
    std::barrier meeting(2, [&]() noexcept { ++phases; });
    std::latch done(wrong ? 3 : 2);
    const auto attend = [&] {
        meeting.arrive_and_wait(), meeting.arrive_and_wait(), done.count_down();
    };
    const std::jthread a(attend);
    const std::jthread b(attend);
    done.wait();
    assert(phases == 2);
});

const Scenario posix("posix", [](bool wrong) {
    pthread_barrier_t barrier;
    pthread_spinlock_t spin;
    sem_t posted;
    pthread_barrier_init(&barrier, nullptr, 2);
    pthread_spin_init(&spin, 0);
    sem_init(&posted, 0, 0);
    int count = 0;
    const auto part = [&] {
        pthread_spin_lock(&spin), ++count, pthread_spin_unlock(&spin);
        const bool serial = pthread_barrier_wait(&barrier) != 0;
        assert(count == 2);
        if (serial || !wrong) sem_post(&posted);
    };
    together(part, part, [&] { sem_wait(&posted), sem_wait(&posted); });
    assert(sem_trywait(&posted) == -1 && errno == EAGAIN);
});

int initialisations = 0;

const Scenario once("once", [](bool wrong) {
    std::once_flag flag;
    int attempts = 0;
    const auto use = [&] {
        static const int first = ++initialisations;
        try {
            std::call_once(flag, [&] { ++attempts == 1 ? throw 0 : 0; });
        } catch (int) {
            if (wrong) assert(attempts == 1);
        }
        assert(first == 1);
    };
    together(use, use, use);
    assert(attempts == 2 && initialisations == 1);
});

const Scenario futures("futures", [](bool wrong) {
    auto failing = std::async(std::launch::async,
                              []() -> int { throw std::runtime_error("a reason that is long"); });
    std::promise<int> promise;
    const auto answer = promise.get_future().share();
    const std::jthread keeper([&] { promise.set_value(3); });
    const bool ready = answer.wait_for(1s) == std::future_status::ready;
    assert((ready || !wrong) && answer.get() == 3);
    try {
        failing.get();
        assert(false);
    } catch (const std::runtime_error& error) {
        assert(error.what()[0] == 'a');
    }
});

const Scenario polling("polling", [](bool wrong) {
    std::mutex mutex;
    bool done = false;
    const auto poll = [&] {
        for (;; std::this_thread::sleep_for(1ms)) {
            const std::lock_guard lock(mutex);
            if (done) return;
        }
    };
    together(poll, poll, [&] {
        const std::lock_guard lock(mutex);
        done = !wrong;
    });
});

const Scenario timed_polling("timed-polling", [](bool wrong) {
    std::mutex mutex;
    std::condition_variable changed;
    bool done = false;
    together(
        [&] {
            std::unique_lock lock(mutex);
            while (!done) changed.wait_for(lock, 10ms);
        },
        [&] {
            const auto deadline = std::chrono::system_clock::now() + 20s;
            while (std::chrono::system_clock::now() < deadline) continue;
            const std::lock_guard lock(mutex);
            done = !wrong;
        });
});

}  // namespace
