// What a program asks of the machine, answered alike in every run: the time, chance and processors.
#include <sys/time.h>
#include <unistd.h>

#include <cmath>
#include <ctime>

#include "hooks.hpp"

namespace confree::check::detail {
namespace {

// The cell of the clock counts nanoseconds from here. All clocks are this one.
constexpr std::int64_t first_second = 1'700'000'000;
constexpr std::int64_t second = 1'000'000'000;
constexpr std::int64_t century = 100LL * 365 * 24 * 3600;
constexpr int processors = 4;

std::uint64_t later_by(std::uint64_t now, std::uint64_t span) {
    return std::min<std::uint64_t>(now + span, 2 * century * second);
}

std::uint64_t nanoseconds(std::int64_t seconds, std::int64_t rest) {
    return seconds < 0 ? 0 : std::min(seconds, century) * second + rest;
}

/// Time passes the faster, the longer a thread does nothing but watch it.
timespec read_clock() {
    const std::size_t me = world().me().id;
    const std::uint64_t tick =
        1000ULL << std::min<std::uint64_t>(world().liveness().idle_readings(me) / 4, 20);
    const std::uint64_t before =
        world().steps.update(world().process.clock, modifying(later_by, tick, Order::relaxed)).old;
    world().liveness().read_clock(me);
    world().steps.say([] { return std::string("reads the clock"); });
    const auto now = static_cast<std::int64_t>(later_by(before, tick));
    return {first_second + now / second, now % second};
}

int get_time(clockid_t /*clock*/, timespec* now) {
    *now = read_clock();
    return 0;
}

int get_time_of_day(timeval* now) {
    const timespec fine = read_clock();
    *now = {fine.tv_sec, fine.tv_nsec / 1000};
    return 0;
}

std::time_t get_seconds(std::time_t* copy) {
    const std::time_t now = read_clock().tv_sec;
    if (copy != nullptr) *copy = now;
    return now;
}

std::clock_t get_ticks() {
    const timespec now = read_clock();
    return (now.tv_sec - first_second) * CLOCKS_PER_SEC + now.tv_nsec / (second / CLOCKS_PER_SEC);
}

void move_clock(const Request& request) {
    world().steps.update(world().process.clock, request);
    world().liveness().touched(world().me().id);
    world().steps.say([] { return std::string("lets time pass"); });
}

int sleep_on_clock(clockid_t /*clock*/, int flags, const timespec* time) {
    world().liveness().asked_to_yield(world().me().id);
    ((flags & TIMER_ABSTIME) != 0 ? pass_time_until : pass_time)(*time);
    return 0;
}

int sleep_for(const timespec* span) { return sleep_on_clock(0, 0, span); }

template <std::int64_t PerSecond>
int sleep_units(unsigned count) {
    const timespec span{count / PerSecond, count % PerSecond * (second / PerSecond)};
    return sleep_for(&span);
}

std::uint64_t use_random_numbers(Modify modify, std::uint64_t operand) {
    const std::uint64_t old =
        world()
            .steps
            .update(world().process.random_numbers, modifying(modify, operand, Order::relaxed))
            .old;
    world().liveness().changed();
    world().steps.say([] { return std::string("uses the random numbers"); });
    return mix(old);
}

std::uint32_t random_word() {
    return use_random_numbers([](std::uint64_t state, std::uint64_t) { return state + 1; }, 0) >>
           32;
}
long random_number() { return random_word() >> 1; }
double random_fraction() { return std::ldexp(random_word(), -32); }
void set_seed(unsigned seed) { use_random_numbers(nullptr, mix(seed)); }

long configuration(int name) {
    return name == _SC_NPROCESSORS_ONLN || name == _SC_NPROCESSORS_CONF ? processors
                                                                        : sysconf(name);
}

template <int Value>
int constant() {
    return Value;
}

}  // namespace

bool is_near(const timespec* deadline) {
    return deadline != nullptr && deadline->tv_sec < first_second + century;
}

void pass_time_until(const timespec& deadline) {
    const Modify latest = [](std::uint64_t now, std::uint64_t then) { return std::max(now, then); };
    const std::int64_t seconds = std::max(deadline.tv_sec, 0L) - first_second;
    move_clock(modifying(latest, nanoseconds(seconds, deadline.tv_nsec), Order::relaxed));
}

void pass_time(const timespec& span) {
    move_clock(modifying(later_by, nanoseconds(span.tv_sec, span.tv_nsec), Order::relaxed));
}

void hook_machine(Hooks& hooks) {
    hooks.step<get_time>("clock_gettime");
    hooks.step<get_time_of_day>("gettimeofday");
    hooks.step<get_seconds>("time");
    hooks.step<get_ticks>("clock");
    hooks.step<sleep_on_clock>("clock_nanosleep");
    hooks.step<sleep_for>("nanosleep");
    hooks.step<sleep_units<1'000'000>>("usleep");
    hooks.step<sleep_units<1>>("sleep");

    hooks.step<random_number>("rand");
    hooks.step<random_number>("random");
    hooks.step<random_number>("lrand48");
    hooks.step<random_fraction>("drand48");
    hooks.step<set_seed>("srand48");
    hooks.step<set_seed>("srand");
    hooks.step<set_seed>("srandom");
    hooks.step<random_word>("__wrap__ZNSt13random_device9_M_getvalEv");

    hooks.bare("sysconf", configuration);
    hooks.bare("get_nprocs", constant<processors>);
    hooks.bare("getpid", constant<1>);
    for (const char* name :
         {"sched_getcpu", "pthread_setname_np", "pthread_setaffinity_np", "pthread_sigmask"})
        hooks.bare(name, constant<0>);
}

}  // namespace confree::check::detail
