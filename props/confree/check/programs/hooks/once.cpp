// What is done only once. The flag of a local static or of `call_once` is an atomic byte, and a
// lock.
#include "locks.hpp"

namespace confree::check::detail {
namespace {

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
    take_alone(location_of(flag, Location::Role::lock), initialisation, endless_wait);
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

}  // namespace

void hook_once(Hooks& hooks) {
    hooks.step<do_once>("pthread_once call_once");
    hooks.step<begin_once>("__wrap___cxa_guard_acquire");
    hooks.step<end_static>("__wrap___cxa_guard_release");
    hooks.step<abandon_once>("__wrap___cxa_guard_abort");
}

}  // namespace confree::check::detail
