// Mutexes of all kinds, and spin locks.
#include "locks.hpp"

namespace confree::check::detail {
namespace {

constexpr const char* a_mutex = "a mutex";
constexpr const char* a_spin_lock = "a lock";

/// The attributes of a mutex, as glibc's `pthread_mutex_init` and initialisers store them.
class MutexKind {
public:
    explicit MutexKind(const pthread_mutex_t* mutex) : bits_(mutex->__data.__kind) {}

    [[nodiscard]] bool is_known() const { return (bits_ & ~all) == 0; }
    [[nodiscard]] bool is_recursive() const { return (bits_ & type) == PTHREAD_MUTEX_RECURSIVE; }
    [[nodiscard]] bool checks_errors() const { return (bits_ & type) == PTHREAD_MUTEX_ERRORCHECK; }
    [[nodiscard]] bool is_robust() const { return (bits_ & robust) != 0; }
    /// Whether an unlock by another thread is defined, and gives EPERM.
    [[nodiscard]] bool knows_its_owner() const {
        return is_recursive() || checks_errors() || (bits_ & (robust | inherits_priority)) != 0;
    }

private:
    static constexpr int type = 3;
    static constexpr int robust = 16;
    static constexpr int inherits_priority = 32;
    static constexpr int all = 1023;

    int bits_;
};

Location& use_mutex(pthread_mutex_t* mutex) {
    // No hook sets this word. An object's constructor does, if it locks the mutex outside the run.
    const bool was_left_locked = mutex->__data.__lock != 0 && !has_cell(mutex);
    Location& lock = use_object(mutex, a_mutex);
    if (was_left_locked && !world().rules.whole_program) lock.bits = held_alone;
    if (!MutexKind(mutex).is_known()) misuse("used ", lock, a_mutex, "which was never initialised");
    return lock;
}

bool is_mine(const Location& lock) { return has(lock.holders, world().me().id); }

/// The thread has just taken a robust mutex. Gives what its call returns.
int inherit(Location& lock) {
    if (lock.robustness == Location::Robustness::not_recoverable) {
        give_back(lock, a_mutex);
        return ENOTRECOVERABLE;
    }
    world().me().robust_mutexes.push_back(&lock);
    return lock.robustness == Location::Robustness::owner_died ? EOWNERDEAD : 0;
}

int make_consistent(pthread_mutex_t* mutex) {
    Location& lock = use_mutex(mutex);
    if (!is_mine(lock) || lock.robustness != Location::Robustness::owner_died) return EINVAL;
    lock.robustness = Location::Robustness::consistent;
    return 0;
}

/// For `std::recursive_mutex`, which has no error code to give.
int unlock_held_mutex(pthread_mutex_t* mutex) {
    if (const Location& lock = use_mutex(mutex); !is_mine(lock))
        misuse("unlocked ", lock, a_mutex, "which it does not hold");
    return unlock_mutex(mutex);
}

int make_spin_lock(pthread_spinlock_t* lock, int shared) {
    renew_object(lock);
    return pthread_spin_init(lock, shared);
}

int destroy_spin_lock(pthread_spinlock_t* lock) { return destroy_lock(lock, a_spin_lock); }

int take_spin_lock(pthread_spinlock_t* lock, const Wait& wait) {
    return take_alone(use_object(lock, a_spin_lock), a_spin_lock, wait);
}

int unlock_spin_lock(pthread_spinlock_t* lock) {
    give_back(use_object(lock, a_spin_lock), a_spin_lock);
    return 0;
}

}  // namespace

int make_mutex(pthread_mutex_t* mutex, const pthread_mutexattr_t* attributes) {
    note_read(attributes);
    renew_object(mutex);
    return pthread_mutex_init(mutex, attributes);
}

// To destroy a mutex that is held is undefined, but glibc gives EBUSY, and a program may rely on
// that to try again. So it is misuse only if no later attempt succeeds. Each attempt is a write.
int destroy_mutex(pthread_mutex_t* mutex) {
    const Location& lock = use_mutex(mutex);
    auto& undestroyed = world().process.undestroyed_mutexes;
    if (lock.holders == 0) {
        undestroyed.erase(lock.address);
        destroy_object(mutex);
        return 0;
    }
    world().memory.note(lock.address, 1, world().memory.access_now(Use::write));
    undestroyed.try_emplace(
        lock.address,
        world().violation(builtin::exception,
                          worded_misuse("destroyed ", lock, a_mutex, "which is still held")));
    return EBUSY;
}

int take_mutex(pthread_mutex_t* mutex, const Wait& wait) {
    Location& lock = use_mutex(mutex);
    const MutexKind kind(mutex);
    if (is_mine(lock) && kind.is_recursive()) {
        ++lock.depth;
        return 0;
    }
    if (is_mine(lock) && kind.checks_errors() &&
        (wait.kind != Wait::Kind::none || kind.is_robust()))
        return EDEADLK;
    if (const int failed = take_alone(lock, a_mutex, wait)) return failed;
    return kind.is_robust() ? inherit(lock) : 0;
}

bool refuses_unlock(pthread_mutex_t* mutex) {
    return MutexKind(mutex).knows_its_owner() && !is_mine(use_mutex(mutex));
}

int unlock_mutex(pthread_mutex_t* mutex) {
    Location& lock = use_mutex(mutex);
    if (!is_mine(lock) && MutexKind(mutex).knows_its_owner()) return EPERM;
    if (is_mine(lock) && lock.depth > 0) {
        --lock.depth;
        return 0;
    }
    if (MutexKind(mutex).is_robust()) {
        std::erase(world().me().robust_mutexes, &lock);
        if (lock.robustness == Location::Robustness::owner_died)
            lock.robustness = Location::Robustness::not_recoverable;
    }
    give_back(lock, a_mutex);
    return 0;
}

void abandon_robust_mutexes() {
    for (Location* lock : std::exchange(world().me().robust_mutexes, {})) {
        lock->depth = 0;
        lock->robustness = Location::Robustness::owner_died;
        if (world().memory.is_alive(lock->address)) give_back(*lock, a_mutex);
    }
}

void hook_mutexes(Hooks& hooks) {
    hooks.plain<make_mutex>("pthread_mutex_init");
    hooks.plain<destroy_mutex>("pthread_mutex_destroy");
    WaysToTake<pthread_mutex_t, take_mutex>::add(hooks, "pthread_mutex_", "lock");
    hooks.step<unlock_mutex>("pthread_mutex_unlock");
    hooks.step<unlock_held_mutex>("__confree_unlock_held", outside_calls(pthread_mutex_unlock));
    hooks.plain<make_consistent>("pthread_mutex_consistent{,_np}");

    using SpinLock = WaysToTake<pthread_spinlock_t, take_spin_lock>;
    hooks.plain<make_spin_lock>("pthread_spin_init");
    hooks.plain<destroy_spin_lock>("pthread_spin_destroy");
    hooks.step<SpinLock::waiting>("pthread_spin_lock");
    hooks.step<SpinLock::trying>("pthread_spin_trylock");
    hooks.step<unlock_spin_lock>("pthread_spin_unlock");
}

}  // namespace confree::check::detail
