// What a program asks of the machine, answered alike in every run: the time and the processors.
#include <sys/time.h>
#include <unistd.h>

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

/// Under `store-buffer` the clock leaves a thread's stores in its buffer, except in revision 1.
std::uint64_t update_clock(const Request& request) {
    const std::uint64_t before = world().steps.update(world().process.clock, request).old;
    if (world().revision() == 1) world().memory.drain_buffer();
    return before;
}

/// Time passes the faster, the longer a thread does nothing but watch it.
timespec read_clock() {
    const std::size_t me = world().me().id;
    const std::uint64_t tick =
        1000ULL << std::min<std::uint64_t>(world().liveness().idle_readings(me) / 4, 20);
    const std::uint64_t before = update_clock(modifying(later_by, tick, Order::relaxed));
    world().liveness().read_clock(me);
    world().steps.say([] { return std::string("reads the clock"); });
    const auto now = static_cast<std::int64_t>(later_by(before, tick));
    return {first_second + now / second, now % second};
}

int get_time(clockid_t /*clock*/, timespec* into) {
    const timespec now = read_clock();
    note_write(into);
    *into = now;
    return 0;
}

int get_resolution(clockid_t /*clock*/, timespec* into) {
    note_write(into);
    if (into != nullptr) *into = {0, 1};
    return 0;
}

int get_time_in_c(timespec* into, int base) {
    return base == TIME_UTC && get_time(CLOCK_REALTIME, into) == 0 ? base : 0;
}

int get_time_of_day(timeval* into) {
    const timespec now = read_clock();
    note_write(into);
    if (into != nullptr) *into = {now.tv_sec, now.tv_nsec / 1000};
    return 0;
}

std::time_t get_seconds(std::time_t* copy) {
    const std::time_t now = read_clock().tv_sec;
    note_write(copy);
    if (copy != nullptr) *copy = now;
    return now;
}

/// The processor runs at 1 GHz.
std::uint64_t count_cycles() {
    const timespec now = read_clock();
    return (now.tv_sec - first_second + 1) * second + now.tv_nsec;
}

std::uint64_t count_real_cycles() { return __builtin_ia32_rdtsc(); }

std::clock_t get_ticks() {
    const timespec now = read_clock();
    return (now.tv_sec - first_second) * CLOCKS_PER_SEC + now.tv_nsec / (second / CLOCKS_PER_SEC);
}

void move_clock(const Request& request) {
    update_clock(request);
    world().liveness().touched(world().me().id);
    world().steps.say([] { return std::string("lets time pass"); });
}

void sleep_with(void (*pass)(const timespec&), const timespec& time) {
    world().liveness().asked_to_yield(world().me().id);
    pass(time);
}

int sleep_on_clock(clockid_t /*clock*/, int flags, const timespec* time) {
    note_read(time);
    if (!is_normalised(*time) || time->tv_sec < 0) return EINVAL;
    sleep_with((flags & TIMER_ABSTIME) != 0 ? pass_time_until : pass_time, *time);
    return 0;
}

int sleep_for(const timespec* span) {
    const int failed = sleep_on_clock(CLOCK_REALTIME, 0, span);
    if (failed != 0) errno = failed;
    return failed == 0 ? 0 : -1;
}

int sleep_in_c(const timespec* span) {
    return sleep_on_clock(CLOCK_REALTIME, 0, span) == 0 ? 0 : -2;
}

template <std::int64_t PerSecond>
int sleep_units(unsigned count) {
    sleep_with(pass_time, {count / PerSecond, count % PerSecond * (second / PerSecond)});
    return 0;
}

long configuration(int name) {
    return name == _SC_NPROCESSORS_ONLN || name == _SC_NPROCESSORS_CONF ? processors
                                                                        : sysconf(name);
}

template <int Value>
int constant() {
    return Value;
}

}  // namespace

bool is_near(const timespec& deadline) { return deadline.tv_sec < first_second + century; }

bool is_normalised(const timespec& time) { return time.tv_nsec >= 0 && time.tv_nsec < second; }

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
    hooks.step<get_time_in_c>("timespec_get");
    hooks.plain<get_resolution>("clock_getres");
    hooks.step<count_cycles>("__confree_cycle_counter", outside_calls(count_real_cycles));
    hooks.step<sleep_on_clock>("clock_nanosleep");
    hooks.step<sleep_for>("nanosleep");
    hooks.step<sleep_in_c>("thrd_sleep");
    hooks.step<sleep_units<1'000'000>>("usleep");
    hooks.step<sleep_units<1>>("sleep");

    hooks.bare("{,__}sysconf", configuration);
    hooks.bare("get_nprocs{,_conf}", constant<processors>);
    hooks.bare("getpid", constant<1>);
    hooks.bare("sched_getcpu pthread_{setname_np,setaffinity_np,attr_setaffinity_np,sigmask}",
               constant<0>);
}

}  // namespace confree::check::detail
