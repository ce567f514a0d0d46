// What all kinds of lock have in common. Each is one cell that only read-modify-writes change, so
// every memory model and every search knows what to do with it.
#pragma once

#include "hooks.hpp"

namespace confree::check::detail {

/// The cell of a lock has this bit while one thread holds it alone. Below it are the readers.
inline constexpr std::uint64_t held_alone = std::uint64_t{1} << 32;

/// How long a thread will wait.
struct Wait {
    enum class Kind : std::uint8_t { none, timed, endless };

    /// Reads the program's deadline. A null one, or one that is centuries away, never comes.
    static Wait until(const timespec* deadline, clockid_t clock = CLOCK_REALTIME);

    Kind kind;
    timespec deadline{};
    bool is_valid = true;  ///< Otherwise the call gives EINVAL.
};

inline constexpr Wait no_wait{Wait::Kind::none};
inline constexpr Wait endless_wait{Wait::Kind::endless};

/// Adds the four functions that take one kind of lock: with no time limit, without waiting, until a
/// deadline, and until a deadline on a given clock. Their names are `start`, then nothing, `try`,
/// `timed` or `clock`, and then `end`.
template <class Lock, int (*Take)(Lock*, const Wait&)>
struct WaysToTake {
    static void add(Hooks& hooks, const std::string& start, const std::string& end) {
        hooks.step<waiting>(start + end);
        hooks.step<trying>(start + "try" + end);
        hooks.step<until>(start + "timed" + end);
        hooks.step<on_clock>(start + "clock" + end);
    }

    static int waiting(Lock* lock) { return Take(lock, endless_wait); }
    static int trying(Lock* lock) { return Take(lock, no_wait); }
    static int until(Lock* lock, const timespec* deadline) {
        return Take(lock, Wait::until(deadline));
    }
    static int on_clock(Lock* lock, clockid_t clock, const timespec* deadline) {
        return Take(lock, Wait::until(deadline, clock));
    }
};

/// The bytes of a lock, a semaphore, a barrier or a condition variable.
struct SyncObject {
    template <class T>
    SyncObject(T* object) : address(object), size(sizeof(T)) {}

    volatile void* address;
    std::size_t size;
};

// In these, `what` names the kind of object, such as "a mutex".

/// A call on an object is an access to it, which its destruction must not race with. Ends the run
/// if it has been destroyed.
Location& use_object(SyncObject object, const char* what,
                     Location::Role role = Location::Role::lock);
/// Whether this run has used it yet, since it was last made.
bool has_cell(SyncObject object);
/// Making an object writes it, and so its next use gets a new cell.
void renew_object(SyncObject object);
/// Writes it too, and marks it as destroyed until it is made again.
void destroy_object(SyncObject object);
/// Such as `unlocked table at cache.cpp:9, which it does not hold`.
std::string worded_misuse(const char* verb, const Location& object, const char* what,
                          const char* why);
/// Ends the run with those words.
[[noreturn]] void misuse(const char* verb, const Location& object, const char* what,
                         const char* why);
/// Says in a report what the last step has done to the object.
void tell(const char* verb, const Location& object, const char* what);

/// Tries the request until it writes. Gives 0, or else EBUSY, ETIMEDOUT or EINVAL.
int acquire(Location& lock, const Request& request, const char* what, const Wait& wait);
/// As `acquire`, and the thread then counts as a holder.
int take_lock(Location& lock, const Request& request, const char* what, const Wait& wait);
int take_alone(Location& lock, const char* what, const Wait& wait);
/// Ends the run unless the thread is a holder.
void give_back(Location& lock, const char* what);
/// Ends the run if a thread holds the lock, and otherwise gives 0.
int destroy_lock(SyncObject object, const char* what);

// For condition variables and C11's threads.

int make_mutex(pthread_mutex_t* mutex, const pthread_mutexattr_t* attributes);
int destroy_mutex(pthread_mutex_t* mutex);
int take_mutex(pthread_mutex_t* mutex, const Wait& wait);
/// Whether unlocking would give EPERM.
bool refuses_unlock(pthread_mutex_t* mutex);
int unlock_mutex(pthread_mutex_t* mutex);
/// A thread that ends does this, so that their next owners get EOWNERDEAD.
void abandon_robust_mutexes();

int make_condition(pthread_cond_t* variable, const pthread_condattr_t* attributes);
int destroy_condition(pthread_cond_t* variable);
int wait_on_condition(pthread_cond_t* variable, pthread_mutex_t* mutex, const Wait& wait);

}  // namespace confree::check::detail
