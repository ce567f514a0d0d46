#include "watchdog.hpp"

#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <limits>
#include <mutex>
#include <string_view>
#include <thread>

#include "crash_dump.hpp"
#include "faults.hpp"
#include "sanitizers.hpp"

namespace confree::check {
namespace {

constexpr double no_deadline = -1;

std::atomic<bool> interrupted = false;

double seconds_on(clockid_t clock) {
    timespec now{};
    clock_gettime(clock, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

struct ThreadStatus {
    bool asleep;
    bool traced;
};

/// Without /proc, a thread that has used no processor time counts as asleep.
ThreadStatus status_of(pid_t thread, bool idle) {
    std::array<char, 2048> buffer{};
    std::snprintf(buffer.data(), buffer.size(), "/proc/self/task/%d/status", thread);
    const int file = open(buffer.data(), O_RDONLY | O_CLOEXEC);
    if (file < 0) return {idle, false};
    const auto length = std::max<ssize_t>(read(file, buffer.data(), buffer.size()), 0);
    close(file);
    const std::string_view text(buffer.data(), length);
    const auto says = [&](std::string_view line) { return text.find(line) != text.npos; };
    return {says("\nState:\tS"), says("\nTracerPid:") && !says("\nTracerPid:\t0")};
}

}  // namespace

void detail::interrupt_searches() { interrupted = true; }

namespace detail {

struct Watchdog::Watch : Signals {
    void run() {
        for (double tick = 0; look(tick);) {
            tick = signals_sent > 0 ? 0.001 : std::clamp(patience / 4, 0.002, 0.05);
            std::this_thread::sleep_for(std::chrono::duration<double>(tick));
        }
    }

    bool look(double tick) {
        const std::lock_guard lock(mutex);
        if (gone) return false;
        ++ticks;
        update_overdue();
        const bool silent = poked.exchange(true) && watched && !asan_is_reporting();
        const double used = seconds_on(clock) - std::exchange(used_before, seconds_on(clock));
        if (!silent) {
            silent_for = asleep_for = overdue_for = own_work_overdue_for = 0;
            signals_sent = 0;
            return true;
        }
        const ThreadStatus status = status_of(id, used <= 0);
        asleep = status.asleep;
        const bool excused = status.traced || own_work;
        if (!excused) silent_for += status.asleep ? tick : used;
        if (!excused && status.asleep) asleep_for += tick;
        if (overdue) overdue_for += tick;
        if (overdue && own_work) own_work_overdue_for += tick;
        if (silent_for > patience) {
            stop(2 * asleep_for > silent_for ? Stall::waiting : Stall::looping);
        } else if (overdue_for > (interrupted ? moment : longest_wait_past_deadline) ||
                   own_work_overdue_for > moment ||
                   (overdue && silent_for > longest_silence_past_deadline)) {
            stop(Stall::overdue);
        }
        return true;
    }

    void update_overdue() {
        const double now = seconds_on(CLOCK_MONOTONIC);
        if (interrupted) interrupted_at = std::min(interrupted_at, now);
        overdue = deadline != no_deadline && now >= std::min(deadline, interrupted_at) + grace;
    }

    void stop(Stall why) {
        // A fault inside `malloc` leaves its lock held, and then no report can be made there.
        if (++signals_sent > most_signals) say_last_words_and_exit(*run_in_progress);
        stall = why;
        pthread_kill(thread, stall_signal);
    }

    static constexpr double moment = 0.3;
    // Longer than the default patience, so that a short search still reports a hang. On a busy
    // machine, silence adds up more slowly than time.
    static constexpr double longest_silence_past_deadline = 6;
    static constexpr double longest_wait_past_deadline = 20;
    static constexpr int most_signals = 4000;

    std::mutex mutex;  // For all below but `stall`.
    bool gone = false;
    double deadline = no_deadline;
    double grace = 0;
    double interrupted_at = std::numeric_limits<double>::infinity();
    const pthread_t thread = pthread_self();
    const pid_t id = gettid();
    const RunInProgress* const run_in_progress = &RunInProgress::of_this_thread();
    clockid_t clock{};
    double used_before = 0;
    double silent_for = 0;
    double asleep_for = 0;
    double overdue_for = 0;
    double own_work_overdue_for = 0;
    int signals_sent = 0;
    std::atomic<Stall> stall = Stall::none;
};

Watchdog& Watchdog::of_this_thread() {
    thread_local Watchdog watchdog;
    return watchdog;
}

Watchdog::Watchdog() {
    [[maybe_unused]] static const int once =
        pthread_atfork(nullptr, nullptr, [] { forked = true; });
    catch_stalls();
    start();
}

Watchdog::~Watchdog() {
    if (forked) return;
    const std::lock_guard lock(watch_->mutex);
    watch_->gone = true;
}

void Watchdog::start() {
    forked = false;
    watch_ = std::make_shared<Watch>();
    signals_ = watch_.get();
    pthread_getcpuclockid(watch_->thread, &watch_->clock);
    // The new thread inherits the mask, and must not take the signals of the program or a fuzzer.
    sigset_t all;
    sigset_t own;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &own);
    std::thread([watch = watch_] { watch->run(); }).detach();
    sigdelset(&own, stall_signal);
    pthread_sigmask(SIG_SETMASK, &own, nullptr);
}

Stall Watchdog::take_stall() {
    const Stall why = watch_->stall.exchange(Stall::none);
    return watch_->watched && poked() ? why : Stall::none;
}

Watchdog::Deadline::Deadline(double seconds, double grace) {
    Watchdog& watchdog = of_this_thread();
    if (forked) watchdog.start();
    Watch& watch = *watchdog.watch_;
    const std::lock_guard lock(watch.mutex);
    outer_ = std::exchange(watch.deadline, seconds_on(CLOCK_MONOTONIC) + std::max(seconds, 0.0));
    if (outer_ != no_deadline) watch.deadline = std::min(watch.deadline, outer_);
    outer_grace_ = std::exchange(watch.grace, grace);
    if (grace != 0) watch.update_overdue();
}

Watchdog::Deadline::~Deadline() {
    Watch& watch = *of_this_thread().watch_;
    const std::lock_guard lock(watch.mutex);
    watch.deadline = outer_;
    watch.grace = outer_grace_;
    watch.update_overdue();
}

Watchdog::Haste::Haste(bool wanted) : outer_(of_this_thread().hasty_) {
    of_this_thread().hasty_ = outer_ || wanted;
}

Watchdog::Haste::~Haste() { of_this_thread().hasty_ = outer_; }

}  // namespace detail
}  // namespace confree::check
