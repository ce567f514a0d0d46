#include "locks.hpp"

namespace confree::check::detail {
namespace {

// The mark lies in the object's own bytes, since compiled code may make a new object there without
// a word to any hook. No live lock, semaphore, barrier or condition variable begins with it.
constexpr std::uint32_t destroyed_mark = 0xDE57'201D;

}  // namespace

Location& location_of(const volatile void* pointer, Location::Role role) {
    const auto address = reinterpret_cast<std::uintptr_t>(pointer);
    Location* known = world().memory.shadow.find(address, role);
    return known != nullptr ? *known : world().memory.shadow.add_location(address, 1, role);
}

Request modifying(Modify modify, std::uint64_t operand, Order order, Manner::Kind kind) {
    return {{kind, order, kind == Manner::Kind::modify ? order : Order::relaxed}, modify, operand};
}

Wait Wait::until(const timespec* deadline, clockid_t clock) {
    if (deadline == nullptr) return endless_wait;
    note_read(deadline);
    return {is_near(*deadline) ? Kind::timed : Kind::endless, *deadline,
            is_normalised(*deadline) && (clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC)};
}

// As in ThreadSanitizer, the first byte stands for the object in races with its use.
Location& use_object(SyncObject object, const char* what, Location::Role role) {
    world().memory.require_alive(reinterpret_cast<std::uintptr_t>(object.address), object.size);
    world().memory.touch(object.address, 1, Use::atomic_read);
    Location& cell = location_of(object.address, role);
    if (*static_cast<const volatile std::uint32_t*>(object.address) == destroyed_mark)
        misuse("used ", cell, what, "which has been destroyed");
    return cell;
}

bool has_cell(SyncObject object) {
    const auto address = reinterpret_cast<std::uintptr_t>(object.address);
    return world().memory.shadow.find(address, Location::Role::lock) != nullptr;
}

void renew_object(SyncObject object) {
    world().memory.touch(object.address, object.size, Use::write);
}

void destroy_object(SyncObject object) {
    renew_object(object);
    *static_cast<volatile std::uint32_t*>(object.address) = destroyed_mark;
}

std::string worded_misuse(const char* verb, const Location& object, const char* what,
                          const char* why) {
    return verb + world().wording.called(object, what) + world().places.at(world().me().place) +
           ", " + why;
}

void misuse(const char* verb, const Location& object, const char* what, const char* why) {
    world().fail(builtin::exception, worded_misuse(verb, object, what, why));
}

void tell(const char* verb, const Location& object, const char* what) {
    world().steps.say([&] { return verb + world().wording.called(object, what); });
}

// A timed wait may end at any moment, so it never blocks.
int acquire(Location& lock, const Request& request, const char* what, const Wait& wait) {
    for (bool first = true;; first = false) {
        const Updated done = world().steps.update(lock, request);
        world().memory.require_alive(lock.address);
        const bool waits = wait.kind != Wait::Kind::none && wait.is_valid;
        tell(done.wrote ? "takes " : waits ? "waits for " : "fails to take ", lock, what);
        if (done.wrote) return 0;
        if (!wait.is_valid) return EINVAL;
        if (wait.kind == Wait::Kind::endless) {
            world().steps.block(lock, done.old, what);
            continue;
        }
        // A lock that others take and release may be free at the next try.
        if (lock.changed_at >= world().liveness().quiet_since()) world().liveness().changed();
        if (!waits) return EBUSY;
        if (!first) {
            pass_time_until(wait.deadline);
            return ETIMEDOUT;
        }
        world().liveness().asked_to_yield(world().me().id);
    }
}

int take_lock(Location& lock, const Request& request, const char* what, const Wait& wait) {
    if (const int failed = acquire(lock, request, what, wait)) return failed;
    const ProgramThread& me = world().me();
    lock.holders |= only(me.id);
    lock.taken = me.place;
    world().liveness().locked(me.id, 1);
    return 0;
}

int take_alone(Location& lock, const char* what, const Wait& wait) {
    const Modify take = [](std::uint64_t old, std::uint64_t) {
        return old == 0 ? held_alone : old;
    };
    return take_lock(lock, modifying(take, 0, Order::acquire, Manner::Kind::attempt), what, wait);
}

void give_back(Location& lock, const char* what) {
    const Modify leave = [](std::uint64_t old, std::uint64_t) {
        return (old & held_alone) != 0 ? old - held_alone : old - 1;
    };
    const ProgramThread& me = world().me();
    if (!has(lock.holders, me.id)) misuse("unlocked ", lock, what, "which it does not hold");
    world().steps.update(lock, modifying(leave, 0, Order::release));
    world().memory.require_alive(lock.address);
    lock.holders &= ~only(me.id);
    world().liveness().locked(me.id, -1);
    tell("releases ", lock, what);
}

int destroy_lock(SyncObject object, const char* what) {
    if (const Location& lock = use_object(object, what); lock.holders != 0)
        misuse("destroyed ", lock, what, "which is still held");
    destroy_object(object);
    return 0;
}

}  // namespace confree::check::detail
