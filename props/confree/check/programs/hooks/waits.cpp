// Condition variables, futexes and `atomic::wait`. Each has a cell with the set of its waiters.
#include <fmt/format.h>
#include <linux/futex.h>
#include <sys/syscall.h>

#include <bit>

#include "locks.hpp"

namespace confree::check::detail {
namespace {

constexpr const char* condition = "a condition variable";
constexpr const char* an_atomic = "an atomic";

std::uint64_t with(std::uint64_t waiters, std::uint64_t some) { return waiters | some; }
std::uint64_t without(std::uint64_t waiters, std::uint64_t some) { return waiters & ~some; }

Location& waiters_at(const volatile void* address) {
    return location_of(address, Location::Role::waiters);
}

void tell_of(const char* start, const Location& waiters, const char* what, const char* end = "") {
    world().steps.say([&] { return start + world().wording.called(waiters, what) + end; });
}

/// Adds the thread to the waiters. False if the schedule leaves that out, which is a spurious
/// wake-up.
bool enlist(Location& waiters, const char* what, Order order, Manner::Kind kind) {
    const std::size_t me = world().me().id;
    const bool listed = world().steps.update(waiters, modifying(with, only(me), order, kind)).wrote;
    world().liveness().locked(me, 0);
    tell_of("begins to wait on ", waiters, what, listed ? "" : ", and wakes spuriously");
    return listed;
}

/// Takes the thread out of the waiters. False if a notification has done so already.
bool withdraw(Location& waiters, const char* what, const char* why) {
    const std::size_t me = world().me().id;
    const bool listed =
        has(world().steps.update(waiters, modifying(without, only(me), Order::relaxed)).old, me);
    tell_of(listed ? why : "is woken by ", waiters, what);
    return listed;
}

/// Waits for a notification. False if the time has run out, as a timed wait may at any moment.
bool sleep_on(Location& waiters, const char* what, bool timed) {
    const std::size_t me = world().me().id;
    if (timed) {
        world().liveness().asked_to_yield(me);
        return !withdraw(waiters, what, "times out on ");
    }
    for (;;) {
        const auto seen =
            world()
                .steps.update(waiters, {{Manner::Kind::load, Order::relaxed, Order::relaxed}})
                .old;
        tell_of(has(seen, me) ? "sleeps on " : "is woken by ", waiters, what);
        if (!has(seen, me)) return true;
        world().steps.block(waiters, seen, what);
    }
}

ProcessSet remove(Location& waiters, const char* what, const Request& request) {
    const ProcessSet before = world().steps.update(waiters, request).old;
    const ProcessSet woken = before & ~request.written(before);
    if (woken != 0) world().liveness().changed();
    world().steps.say([&] {
        std::string text = "notifies " + world().wording.called(waiters, what);
        if (before == 0) return text + ", on which nobody waits";
        for (ProcessSet rest = woken; rest != 0; rest &= rest - 1)
            text += fmt::format("{} p{}", rest == woken ? ", and wakes" : ",", lowest(rest) + 1);
        return text;
    });
    return before;
}

/// Gives the number of those woken. Among several waiters, the schedule picks the one.
int notify(Location& waiters, const char* what, bool all, Order order) {
    if (all) return std::popcount(remove(waiters, what, modifying(without, ~ProcessSet{0}, order)));
    const Modify if_single = [](std::uint64_t set, std::uint64_t) {
        return std::has_single_bit(set) ? 0 : set;
    };
    ProcessSet candidates = remove(waiters, what, modifying(if_single, 0, order));
    if (std::popcount(candidates) <= 1) return std::popcount(candidates);
    for (auto passed = world().steps.choose(std::popcount(candidates)); passed > 0; --passed)
        candidates &= candidates - 1;
    world().steps.say([&] { return fmt::format("picks p{}", lowest(candidates) + 1); });
    // Another thread may have woken that waiter meanwhile. Then the lowest one that is left wakes.
    const Modify picked = [](std::uint64_t set, std::uint64_t one) {
        return (set & one) != 0 ? set & ~one : set & (set - 1);
    };
    return remove(waiters, what, modifying(picked, only(lowest(candidates)), order)) != 0 ? 1 : 0;
}

int wait_until(pthread_cond_t* variable, pthread_mutex_t* mutex, const timespec* deadline) {
    return wait_on_condition(variable, mutex, Wait::until(deadline));
}

int wait_on_clock(pthread_cond_t* variable, pthread_mutex_t* mutex, clockid_t clock,
                  const timespec* deadline) {
    return wait_on_condition(variable, mutex, Wait::until(deadline, clock));
}

int wait_untimed(pthread_cond_t* variable, pthread_mutex_t* mutex) {
    return wait_on_condition(variable, mutex, endless_wait);
}

template <bool All>
int notify_condition(pthread_cond_t* variable) {
    notify(use_object(variable, condition, Location::Role::waiters), condition, All,
           Order::relaxed);
    return 0;
}

// A waiter on an atomic enlists, looks at the value once more, and sleeps. It acquires what each
// earlier notification has released, so it sees the new value or is seen by the notifier.

void listen(const volatile void* address) {
    enlist(waiters_at(address), an_atomic, Order::acquire, Manner::Kind::modify);
}

void notify_atomic(const volatile void* address, bool all) {
    notify(waiters_at(address), an_atomic, all, Order::release);
}

/// A real thread would not have been waiting, so it passes on a notification that it has had.
void stop_listening(const volatile void* address) {
    if (!withdraw(waiters_at(address), an_atomic, "need not wait on "))
        notify_atomic(address, false);
}

void sleep_on_atomic(const volatile void* address) {
    sleep_on(waiters_at(address), an_atomic, false);
}

long futex_error(int error) {
    errno = error;
    return -1;
}

/// `key` is the address under which the futex has its waiters.
long futex_wait(const std::uint32_t* word, const void* key, std::uint32_t expected,
                const timespec* timeout, bool absolute) {
    const Wait wait = Wait::until(timeout);
    if (!wait.is_valid || wait.deadline.tv_sec < 0) return futex_error(EINVAL);
    if (!enlist(waiters_at(key), an_atomic, Order::acquire, Manner::Kind::optional)) return 0;
    if (load_atomic(word, sizeof(*word), Order::relaxed) != expected) {
        stop_listening(key);
        return futex_error(EAGAIN);
    }
    const bool timed = absolute ? wait.kind == Wait::Kind::timed : timeout != nullptr;
    if (sleep_on(waiters_at(key), an_atomic, timed)) return 0;
    (absolute ? pass_time_until : pass_time)(wait.deadline);
    return futex_error(ETIMEDOUT);
}

long futex(const std::uint32_t* word, int operation, int value, const timespec* timeout,
           unsigned bitset) {
    if (reinterpret_cast<std::uintptr_t>(word) % sizeof(*word) != 0) return futex_error(EINVAL);
    // The kernel keeps the waiters of private and of shared operations apart. The latter are kept
    // under the word's second byte.
    const char* const key =
        reinterpret_cast<const char*>(word) + ((operation & FUTEX_PRIVATE_FLAG) != 0 ? 0 : 1);
    const int command = operation & FUTEX_CMD_MASK;
    const bool any = bitset == FUTEX_BITSET_MATCH_ANY;
    if (command == FUTEX_WAIT || (command == FUTEX_WAIT_BITSET && any))
        return futex_wait(word, key, value, timeout, command != FUTEX_WAIT);
    if (command != FUTEX_WAKE && (command != FUTEX_WAKE_BITSET || !any))
        world().refuse(fmt::format("uses the futex operation {}", command));
    const bool all = value >= static_cast<int>(limits::processes);
    int woken = notify(waiters_at(key), an_atomic, all, Order::release);
    for (int last = woken; !all && last != 0 && woken < value; woken += last)
        last = notify(waiters_at(key), an_atomic, false, Order::release);
    return woken;
}

// `syscall` has a variable number of arguments, which are passed as these would be.
long system_call(long number, const std::uint32_t* word, int operation, int value,
                 const timespec* timeout, void* /*other*/, unsigned bitset) {
    if (number == SYS_gettid) return world().me().id + 1;
    if (number != SYS_futex) world().refuse(fmt::format("makes the system call {}", number));
    return futex(word, operation, value, timeout, bitset);
}

}  // namespace

int make_condition(pthread_cond_t* variable, const pthread_condattr_t* attributes) {
    note_read(attributes);
    renew_object(variable);
    return pthread_cond_init(variable, attributes);
}

int destroy_condition(pthread_cond_t* variable) {
    const Location& waiters = use_object(variable, condition, Location::Role::waiters);
    if (waiters.bits != 0)
        misuse("destroyed ", waiters, condition, "on which a thread still waits");
    destroy_object(variable);
    return 0;
}

int wait_on_condition(pthread_cond_t* variable, pthread_mutex_t* mutex, const Wait& wait) {
    if (!wait.is_valid) return EINVAL;
    Location& waiters = use_object(variable, condition, Location::Role::waiters);
    if (refuses_unlock(mutex)) return EPERM;
    const bool listed = enlist(waiters, condition, Order::relaxed, Manner::Kind::optional);
    unlock_mutex(mutex);
    const bool woken = !listed || sleep_on(waiters, condition, wait.kind == Wait::Kind::timed);
    if (!woken) pass_time_until(wait.deadline);
    if (const int failed = take_mutex(mutex, endless_wait)) return failed;
    return woken ? 0 : ETIMEDOUT;
}

void hook_waits(Hooks& hooks) {
    hooks.plain<make_condition>("pthread_cond_init");
    hooks.plain<destroy_condition>("pthread_cond_destroy");
    hooks.step<wait_untimed>("pthread_cond_wait");
    hooks.step<wait_until>("pthread_cond_timedwait");
    hooks.step<wait_on_clock>("pthread_cond_clockwait");
    hooks.step<notify_condition<false>>("pthread_cond_signal cnd_signal");
    hooks.step<notify_condition<true>>("pthread_cond_broadcast cnd_broadcast");
    hooks.step<listen>("__confree_listen", outside_calls(do_nothing));
    hooks.step<stop_listening>("__confree_stop_listening", outside_calls(do_nothing));
    hooks.step<sleep_on_atomic>("__confree_sleep", outside_calls(do_nothing));
    hooks.step<notify_atomic>("__confree_notify", outside_calls(do_nothing));
    hooks.step<system_call>("syscall");
}

}  // namespace confree::check::detail
