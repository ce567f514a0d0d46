// Mutexes of all kinds, semaphores, barriers, and what is done only once. Each is one cell that
// only read-modify-writes change, so every memory model and every search knows what to do with it.
#include <pthread.h>
#include <semaphore.h>

#include "hooks.hpp"

namespace confree::check::detail {
namespace {

enum class Waiting { none, timed, endless };
enum class Sharing { exclusive, shared };

// Below this, the cell of a lock counts its readers.
constexpr std::uint64_t held_alone = std::uint64_t{1} << 32;

Request taking(Sharing sharing) {
    const Modify alone = [](std::uint64_t old, std::uint64_t) {
        return old == 0 ? held_alone : old;
    };
    const Modify shared = [](std::uint64_t old, std::uint64_t) {
        return old < held_alone ? old + 1 : old;
    };
    return modifying(sharing == Sharing::shared ? shared : alone, 0, Order::acquire,
                     Manner::Kind::attempt);
}

/// A call on a lock is an access to it, which its destruction must not race with.
Location& used(const volatile void* address) {
    world().memory.touch(address, 1, Use::atomic_read);
    return location_of(address, Location::Role::lock);
}

void tell(const char* verb, const Location& lock, const char* what) {
    world().steps.say([&] { return verb + world().wording.called(lock, what); });
}

/// Gives 0, or else EBUSY or ETIMEDOUT. A timed wait may end at any moment, so it never blocks.
int acquire(Location& lock, const Request& request, const char* what, Waiting waiting,
            const timespec* deadline = nullptr) {
    if (waiting == Waiting::timed && !is_near(deadline)) waiting = Waiting::endless;
    for (bool first = true;; first = false) {
        const Updated done = world().steps.update(lock, request);
        world().memory.require_alive(lock.address);
        tell(done.wrote                 ? "takes "
             : waiting == Waiting::none ? "fails to take "
                                        : "waits for ",
             lock, what);
        if (done.wrote) return 0;
        if (waiting == Waiting::endless) {
            world().steps.block(lock, done.old, what);
            continue;
        }
        // A lock that others take and release may be free at the next try.
        if (lock.changed_at >= world().liveness().quiet_since()) world().liveness().changed();
        if (waiting == Waiting::none) return EBUSY;
        if (!first) {
            pass_time_until(*deadline);
            return ETIMEDOUT;
        }
        world().liveness().asked_to_yield(world().me().id);
    }
}

int take(Location& lock, Sharing sharing, const char* what, Waiting waiting,
         const timespec* deadline = nullptr) {
    if (const int failed = acquire(lock, taking(sharing), what, waiting, deadline)) return failed;
    const ProgramThread& me = world().me();
    lock.holders |= only(me.id);
    lock.taken = me.place;
    world().liveness().locked(me.id, 1);
    return 0;
}

void give_back(Location& lock, const char* what) {
    const Modify leave = [](std::uint64_t old, std::uint64_t) {
        return old >= held_alone ? 0 : old - 1;
    };
    const ProgramThread& me = world().me();
    // One thread may hold a shared lock several times, so its readers are known only roughly.
    const bool shared = lock.bits != 0 && lock.bits < held_alone;
    if (!has(lock.holders, me.id) && !shared) {
        world().fail(builtin::exception, "unlocked " + world().wording.called(lock, what) +
                                             world().places.at(me.place) +
                                             ", which it does not hold");
    }
    world().steps.update(lock, modifying(leave, 0, Order::release));
    world().memory.require_alive(lock.address);
    lock.holders &= ~only(me.id);
    world().liveness().locked(me.id, -1);
    tell("releases ", lock, what);
}

int type_of(const pthread_mutex_t* mutex) { return mutex->__data.__kind & 3; }

int take_mutex(pthread_mutex_t* mutex, Waiting waiting, const timespec* deadline = nullptr) {
    Location& lock = used(mutex);
    if (has(lock.holders, world().me().id)) {
        if (type_of(mutex) == PTHREAD_MUTEX_RECURSIVE) {
            ++lock.depth;
            return 0;
        }
        if (type_of(mutex) == PTHREAD_MUTEX_ERRORCHECK && waiting != Waiting::none) return EDEADLK;
    }
    return take(lock, Sharing::exclusive, "a mutex", waiting, deadline);
}

int try_mutex(pthread_mutex_t* mutex) { return take_mutex(mutex, Waiting::none); }
int take_mutex_until(pthread_mutex_t* mutex, const timespec* deadline) {
    return take_mutex(mutex, Waiting::timed, deadline);
}

template <Sharing How, Waiting Waits>
int take_other(void* lock, const timespec* deadline) {
    return take(used(lock), How, "a lock", Waits, deadline);
}

template <Sharing How, Waiting Waits>
int take_untimed(void* lock) {
    return take_other<How, Waits>(lock, nullptr);
}

int unlock_other(void* lock) {
    give_back(used(lock), "a lock");
    return 0;
}

/// All clocks are the same.
template <auto Until, class Lock>
int on_clock(Lock* lock, clockid_t /*clock*/, const timespec* deadline) {
    return Until(lock, deadline);
}

/// Making or destroying a lock writes it, and so its next use gets a new cell.
int renew(void* address) {
    world().memory.touch(address, 1, Use::write);
    return 0;
}

int make_mutex(pthread_mutex_t* mutex, const pthread_mutexattr_t* attributes) {
    renew(mutex);
    return pthread_mutex_init(mutex, attributes);
}

int make_semaphore(sem_t* semaphore, int /*shared*/, unsigned count) {
    renew(semaphore);
    location_of(semaphore, Location::Role::lock).bits = count;
    return 0;
}

template <Waiting Waits>
int lower_semaphore(sem_t* semaphore, const timespec* deadline) {
    const Modify lower = [](std::uint64_t old, std::uint64_t) { return old == 0 ? 0 : old - 1; };
    const int failed =
        acquire(used(semaphore), modifying(lower, 0, Order::acquire, Manner::Kind::attempt),
                "a semaphore", Waits, deadline);
    if (failed == 0) {
        world().liveness().changed();
        return 0;
    }
    errno = failed == EBUSY ? EAGAIN : failed;
    return -1;
}

template <Waiting Waits>
int lower_untimed(sem_t* semaphore) {
    return lower_semaphore<Waits>(semaphore, nullptr);
}

std::uint64_t one_more(std::uint64_t old, std::uint64_t /*operand*/) { return old + 1; }

int raise_semaphore(sem_t* semaphore) {
    Location& count = used(semaphore);
    world().steps.update(count, modifying(one_more, 0, Order::release));
    world().memory.require_alive(count.address);
    world().liveness().changed();
    tell("posts ", count, "a semaphore");
    return 0;
}

int read_semaphore(sem_t* semaphore, int* value) {
    Location& count = used(semaphore);
    *value = static_cast<int>(
        world().steps.update(count, {{Manner::Kind::load, Order::relaxed, Order::relaxed}}).old);
    tell("looks at ", count, "a semaphore");
    return 0;
}

int make_barrier(unsigned* barrier, const void* /*attributes*/, unsigned parties) {
    if (parties == 0) return EINVAL;
    renew(barrier);
    *barrier = parties;
    return 0;
}

int meet(const unsigned* barrier) {
    const std::uint64_t parties = *barrier;
    Location& arrivals = used(barrier);
    const std::uint64_t before =
        world().steps.update(arrivals, modifying(one_more, 0, Order::acq_rel)).old;
    world().liveness().changed();
    tell("arrives at ", arrivals, "a barrier");
    const std::uint64_t all = (before / parties + 1) * parties;
    if (before + 1 == all) return PTHREAD_BARRIER_SERIAL_THREAD;
    for (;;) {
        const auto seen =
            world()
                .steps.update(arrivals, {{Manner::Kind::load, Order::acquire, Order::acquire}})
                .old;
        tell(seen >= all ? "passes " : "waits at ", arrivals, "a barrier");
        if (seen >= all) return 0;
        world().steps.block(arrivals, seen, "a barrier");
    }
}

// The flag of a local static or of `call_once` is an atomic byte, and a lock.

constexpr const char* initialisation = "the lock of an initialisation";

bool is_done(const void* flag, Order order) {
    const bool done = load_atomic(flag, 1, order) != 0;
    world().steps.say([&] {
        return std::string(done ? "finds an initialisation done"
                                : "finds an initialisation not done");
    });
    return done;
}

void abandon_once(void* flag) {
    give_back(location_of(flag, Location::Role::lock), initialisation);
}

int begin_once(void* flag) {
    take(location_of(flag, Location::Role::lock), Sharing::exclusive, initialisation,
         Waiting::endless);
    if (!is_done(flag, Order::relaxed)) return 1;
    abandon_once(flag);
    return 0;
}

void end_once(void* flag, std::uint8_t mark) {
    store_atomic(flag, 1, mark, Order::release);
    world().steps.say([] { return std::string("ends an initialisation"); });
    abandon_once(flag);
}

void end_static(void* flag) { end_once(flag, 1); }

int do_once(void* flag, void (*action)()) {
    struct Unlock {
        ~Unlock() {
            if (flag != nullptr) abandon_once(flag);
        }
        void* flag;
    };
    if (is_done(flag, Order::acquire) || begin_once(flag) == 0) return 0;
    Unlock if_it_throws{flag};
    action();
    end_once(std::exchange(if_it_throws.flag, nullptr), 2);  // As the C library marks it.
    return 0;
}

/// The standard library counts the owners of an exception with atomics that no hook sees.
void share(const void* object) {
    world().steps.update(location_of(object, Location::Role::order),
                         modifying(nullptr, 0, Order::acq_rel));
    world().steps.say([] { return std::string("lets go of an exception"); });
}

template <Sharing How>
void hook_sharing(Hooks& hooks, const std::string& kind) {
    const std::string start = "pthread_rwlock_";
    hooks.step<take_untimed<How, Waiting::endless>>(start + kind);
    hooks.step<take_untimed<How, Waiting::none>>(start + "try" + kind);
    hooks.step<take_other<How, Waiting::timed>>(start + "timed" + kind);
    hooks.step<on_clock<take_other<How, Waiting::timed>, void>>(start + "clock" + kind);
}

}  // namespace

Location& location_of(const volatile void* pointer, Location::Role role) {
    const auto address = reinterpret_cast<std::uintptr_t>(pointer);
    Location* known = world().memory.shadow.find(address, role);
    return known != nullptr ? *known : world().memory.shadow.add_location(address, role);
}

Request modifying(Modify modify, std::uint64_t operand, Order order, Manner::Kind kind) {
    return {{kind, order, kind == Manner::Kind::modify ? order : Order::relaxed}, modify, operand};
}

int lock_mutex(pthread_mutex_t* mutex) { return take_mutex(mutex, Waiting::endless); }

int unlock_mutex(pthread_mutex_t* mutex) {
    Location& lock = used(mutex);
    const bool holds = has(lock.holders, world().me().id);
    if (!holds && type_of(mutex) == PTHREAD_MUTEX_ERRORCHECK) return EPERM;
    if (holds && lock.depth > 0) {
        --lock.depth;
        return 0;
    }
    give_back(lock, "a mutex");
    return 0;
}

void hook_locks(Hooks& hooks) {
    for (const char* name : {"mutex_destroy", "rwlock_init", "rwlock_destroy", "spin_init",
                             "spin_destroy", "barrier_destroy", "cond_init", "cond_destroy"}) {
        hooks.plain<renew>(std::string("pthread_") + name);
    }
    hooks.plain<make_mutex>("pthread_mutex_init");
    hooks.step<lock_mutex>("pthread_mutex_lock");
    hooks.step<try_mutex>("pthread_mutex_trylock");
    hooks.step<take_mutex_until>("pthread_mutex_timedlock");
    hooks.step<on_clock<take_mutex_until, pthread_mutex_t>>("pthread_mutex_clocklock");
    hooks.step<unlock_mutex>("pthread_mutex_unlock");

    hook_sharing<Sharing::shared>(hooks, "rdlock");
    hook_sharing<Sharing::exclusive>(hooks, "wrlock");
    hooks.step<unlock_other>("pthread_rwlock_unlock");
    hooks.step<take_untimed<Sharing::exclusive, Waiting::endless>>("pthread_spin_lock");
    hooks.step<take_untimed<Sharing::exclusive, Waiting::none>>("pthread_spin_trylock");
    hooks.step<unlock_other>("pthread_spin_unlock");

    hooks.plain<make_semaphore>("sem_init");
    hooks.plain<renew>("sem_destroy");
    hooks.step<lower_untimed<Waiting::endless>>("sem_wait");
    hooks.step<lower_untimed<Waiting::none>>("sem_trywait");
    hooks.step<lower_semaphore<Waiting::timed>>("sem_timedwait");
    hooks.step<on_clock<lower_semaphore<Waiting::timed>, sem_t>>("sem_clockwait");
    hooks.step<raise_semaphore>("sem_post");
    hooks.step<read_semaphore>("sem_getvalue");
    hooks.plain<make_barrier>("pthread_barrier_init");
    hooks.step<meet>("pthread_barrier_wait");

    hooks.step<do_once>("pthread_once");
    hooks.step<begin_once>("__wrap___cxa_guard_acquire");
    hooks.step<end_static>("__wrap___cxa_guard_release");
    hooks.step<abandon_once>("__wrap___cxa_guard_abort");
    hooks.step<share>("__confree_share");
}

}  // namespace confree::check::detail
