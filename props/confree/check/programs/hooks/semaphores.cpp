// POSIX semaphores and barriers. The C library sets each up, and a cell begins with the count that
// it finds there. So it is the same whether a hook has made the object, or a constructor outside
// the run.
#include <semaphore.h>

#include <climits>

#include "locks.hpp"

namespace confree::check::detail {
namespace {

constexpr const char* a_semaphore = "a semaphore";
constexpr const char* a_barrier = "a barrier";

/// The functions of semaphores give their error in `errno`.
int with_errno(int error) {
    if (error != 0) errno = error;
    return error == 0 ? 0 : -1;
}

Location& use_semaphore(sem_t* semaphore) {
    const bool is_known = has_cell(semaphore);
    Location& count = use_object(semaphore, a_semaphore);
    if (int first = 0; !is_known && sem_getvalue(semaphore, &first) == 0) {
        if (first < 0) misuse("used ", count, a_semaphore, "which was never initialised");
        count.bits = first;
    }
    return count;
}

int make_semaphore(sem_t* semaphore, int shared, unsigned count) {
    renew_object(semaphore);
    return sem_init(semaphore, shared, count);
}

int destroy_semaphore(sem_t* semaphore) {
    use_semaphore(semaphore);
    destroy_object(semaphore);
    return 0;
}

int lower_semaphore(sem_t* semaphore, const Wait& wait) {
    const Modify lower = [](std::uint64_t old, std::uint64_t) { return old == 0 ? 0 : old - 1; };
    if (!wait.is_valid) return with_errno(EINVAL);
    const int failed =
        acquire(use_semaphore(semaphore),
                modifying(lower, 0, Order::acquire, Manner::Kind::attempt), a_semaphore, wait);
    if (failed == 0) world().liveness().changed();
    return with_errno(failed == EBUSY ? EAGAIN : failed);
}

int raise_semaphore(sem_t* semaphore) {
    const Modify raise = [](std::uint64_t old, std::uint64_t) {
        return old < SEM_VALUE_MAX ? old + 1 : old;
    };
    Location& count = use_semaphore(semaphore);
    const std::uint64_t old = world().steps.update(count, modifying(raise, 0, Order::release)).old;
    world().memory.require_alive(count.address);
    world().liveness().changed();
    tell("posts ", count, a_semaphore);
    return with_errno(old < SEM_VALUE_MAX ? 0 : EOVERFLOW);
}

int read_semaphore(sem_t* semaphore, int* value) {
    Location& count = use_semaphore(semaphore);
    const Updated seen =
        world().steps.update(count, {{Manner::Kind::load, Order::relaxed, Order::relaxed}});
    tell("looks at ", count, a_semaphore);
    note_write(value);
    *value = static_cast<int>(seen.old);
    return 0;
}

int make_barrier(pthread_barrier_t* barrier, const pthread_barrierattr_t* attributes,
                 unsigned parties) {
    note_read(attributes);
    renew_object(barrier);
    return pthread_barrier_init(barrier, attributes, parties);
}

/// glibc keeps the number in the barrier's third word.
std::uint64_t parties_of(const pthread_barrier_t* barrier, const Location& arrivals) {
    int parties = 0;
    std::memcpy(&parties, &barrier->__size[2 * sizeof(unsigned)], sizeof(parties));
    if (parties <= 0) misuse("used ", arrivals, a_barrier, "which was never initialised");
    return parties;
}

int destroy_barrier(pthread_barrier_t* barrier) {
    const Location& arrivals = use_object(barrier, a_barrier);
    if (arrivals.bits % parties_of(barrier, arrivals) != 0)
        misuse("destroyed ", arrivals, a_barrier, "at which a thread still waits");
    destroy_object(barrier);
    return 0;
}

int meet(pthread_barrier_t* barrier) {
    const Modify arrive = [](std::uint64_t old, std::uint64_t) { return old + 1; };
    Location& arrivals = use_object(barrier, a_barrier);
    const std::uint64_t parties = parties_of(barrier, arrivals);
    const std::uint64_t before =
        world().steps.update(arrivals, modifying(arrive, 0, Order::acq_rel)).old;
    world().liveness().changed();
    tell("arrives at ", arrivals, a_barrier);
    const std::uint64_t all = (before / parties + 1) * parties;
    if (before + 1 == all) return PTHREAD_BARRIER_SERIAL_THREAD;
    const Request look{{Manner::Kind::load, Order::acquire, Order::acquire}};
    for (;;) {
        const std::uint64_t seen = world().steps.update(arrivals, look).old;
        tell(seen >= all ? "passes " : "waits at ", arrivals, a_barrier);
        if (seen >= all) return 0;
        world().steps.block(arrivals, seen, a_barrier);
    }
}

}  // namespace

void hook_semaphores(Hooks& hooks) {
    hooks.plain<make_semaphore>("sem_init");
    hooks.plain<destroy_semaphore>("sem_destroy");
    WaysToTake<sem_t, lower_semaphore>::add(hooks, "sem_", "wait");
    hooks.step<raise_semaphore>("sem_post");
    hooks.step<read_semaphore>("sem_getvalue");
    hooks.plain<make_barrier>("pthread_barrier_init");
    hooks.plain<destroy_barrier>("pthread_barrier_destroy");
    hooks.step<meet>("pthread_barrier_wait");
}

}  // namespace confree::check::detail
