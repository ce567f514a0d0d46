// Reader-writer locks.
#include "locks.hpp"

namespace confree::check::detail {
namespace {

constexpr const char* a_shared_lock = "a lock";

// Above `held_alone`, the cell of a lock that prefers writers counts those that wait.
constexpr std::uint64_t waiting_writer = 2 * held_alone;

/// As in glibc, only this kind makes new readers wait for a writer. In revision 1 none does.
bool prefers_writers(const pthread_rwlock_t* lock) {
    return lock->__data.__flags == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP &&
           world().revision() > 1;
}

bool is_reading(const Location& lock) {
    return std::ranges::count(world().me().read_locks, &lock) != 0;
}

/// What the call gives without trying, or 0.
int early_error(const Location& lock, const Wait& wait) {
    if (!wait.is_valid) return EINVAL;
    const bool is_writing = has(lock.holders, world().me().id) && !is_reading(lock);
    return is_writing && wait.kind != Wait::Kind::none ? EDEADLK : 0;
}

int take_to_read(pthread_rwlock_t* object, const Wait& wait) {
    const Modify join = [](std::uint64_t old, std::uint64_t) {
        return old < held_alone ? old + 1 : old;
    };
    Location& lock = use_object(object, a_shared_lock);
    if (const int failed = early_error(lock, wait)) return failed;
    const int failed = take_lock(lock, modifying(join, 0, Order::acquire, Manner::Kind::attempt),
                                 a_shared_lock, wait);
    if (failed == 0) world().me().read_locks.push_back(&lock);
    return failed;
}

void count_waiting_writers(Location& lock, std::uint64_t more, const char* verb) {
    const Modify add = [](std::uint64_t old, std::uint64_t operand) { return old + operand; };
    world().steps.update(lock, modifying(add, more, Order::relaxed));
    tell(verb, lock, a_shared_lock);
}

int take_to_write(pthread_rwlock_t* object, const Wait& wait) {
    const Modify stop_waiting_and_take = [](std::uint64_t old, std::uint64_t) {
        return old % waiting_writer == 0 ? old - waiting_writer + held_alone : old;
    };
    Location& lock = use_object(object, a_shared_lock);
    if (const int failed = early_error(lock, wait)) return failed;
    if (!prefers_writers(object) || wait.kind == Wait::Kind::none)
        return take_alone(lock, a_shared_lock, wait);
    count_waiting_writers(lock, waiting_writer, "holds up new readers of ");
    const int failed =
        take_lock(lock, modifying(stop_waiting_and_take, 0, Order::acquire, Manner::Kind::attempt),
                  a_shared_lock, wait);
    if (failed != 0) count_waiting_writers(lock, -waiting_writer, "gives up on ");
    return failed;
}

int unlock_shared_lock(pthread_rwlock_t* object) {
    Location& lock = use_object(object, a_shared_lock);
    ProgramThread& me = world().me();
    give_back(lock, a_shared_lock);
    if (const auto at = std::ranges::find(me.read_locks, &lock); at != me.read_locks.end())
        me.read_locks.erase(at);
    if (is_reading(lock)) lock.holders |= only(me.id);
    return 0;
}

int make_shared_lock(pthread_rwlock_t* lock, const pthread_rwlockattr_t* attributes) {
    note_read(attributes);
    renew_object(lock);
    return pthread_rwlock_init(lock, attributes);
}

int destroy_shared_lock(pthread_rwlock_t* lock) { return destroy_lock(lock, a_shared_lock); }

}  // namespace

void hook_shared_locks(Hooks& hooks) {
    hooks.plain<make_shared_lock>("pthread_rwlock_init");
    hooks.plain<destroy_shared_lock>("pthread_rwlock_destroy");
    WaysToTake<pthread_rwlock_t, take_to_read>::add(hooks, "pthread_rwlock_", "rdlock");
    WaysToTake<pthread_rwlock_t, take_to_write>::add(hooks, "pthread_rwlock_", "wrlock");
    hooks.step<unlock_shared_lock>("pthread_rwlock_unlock");
}

}  // namespace confree::check::detail
