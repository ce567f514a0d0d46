#include "watchdog.hpp"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <limits>
#include <mutex>
#include <thread>

#include "containment.hpp"
#include "process_status.hpp"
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

}  // namespace

void detail::interrupt_searches() { interrupted = true; }

namespace detail {

struct Watchdog::Watch : Signals {
    explicit Watch(const RunInProgress& run) : run_in_progress(run) {}

    void run() {
        for (double tick = 0; look(tick);) {
            tick = signals_sent > 0 ? 0.001 : std::clamp(timeout / 4, 0.002, 0.05);
            std::this_thread::sleep_for(std::chrono::duration<double>(tick));
        }
    }

    bool look(double tick) {
        const std::lock_guard lock(mutex);
        if (gone) return false;
        ++ticks;
        update_overdue();
        const bool silent = pinged.exchange(true) && watched && !asan_is_reporting();
        const double used = seconds_on(clock) - std::exchange(used_before, seconds_on(clock));
        if (!silent) {
            silent_for = asleep_for = overdue_for = engine_work_overdue_for = 0;
            signals_sent = 0;
            return true;
        }
        // Without /proc, a thread that has used no processor time counts as asleep.
        const auto status = status_of(getpid(), id).value_or(ProcessStatus{used <= 0});
        asleep = status.asleep;
        const bool excused = status.traced || engine_work;
        if (!excused) silent_for += status.asleep ? tick : used;
        if (!excused && status.asleep) asleep_for += tick;
        if (overdue) overdue_for += tick;
        if (overdue && engine_work) engine_work_overdue_for += tick;
        if (silent_for > timeout) {
            stop(2 * asleep_for > silent_for ? Stall::waiting : Stall::looping);
        } else if (overdue_for > (interrupted ? moment : longest_wait_past_deadline) ||
                   engine_work_overdue_for > moment ||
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
        if (++signals_sent > most_signals) dump_hang_and_exit(run_in_progress);
        stall = why;
        pthread_kill(thread, stall_signal);
    }

    static constexpr double moment = 0.3;
    // Longer than the default timeout, so that a short search still reports a hang. On a busy
    // machine, silence adds up more slowly than time.
    static constexpr double longest_silence_past_deadline = 6;
    static constexpr double longest_wait_past_deadline = 20;
    static constexpr int most_signals = 4000;

    std::mutex mutex;  // Guards all members below it, apart from `stall`.
    bool gone = false;
    double deadline = no_deadline;
    double grace = 0;
    double interrupted_at = std::numeric_limits<double>::infinity();
    const pthread_t thread = pthread_self();
    const pid_t id = gettid();
    const RunInProgress& run_in_progress;
    clockid_t clock{};
    double used_before = 0;
    double silent_for = 0;
    double asleep_for = 0;
    double overdue_for = 0;
    double engine_work_overdue_for = 0;
    int signals_sent = 0;
    std::atomic<Stall> stall = Stall::none;
};

Watchdog& Watchdog::of_this_thread() { return Containment::get().watchdog(); }

Watchdog::Watchdog(const RunInProgress& run) : run_(run) {
    [[maybe_unused]] static const int once = pthread_atfork(nullptr, nullptr, [] {
        Containment* const state = Containment::find();
        if (state != nullptr && state->started_watchdog)
            state->started_watchdog->lost_thread_ = true;
    });
    catch_stalls();
    start();
}

Watchdog::~Watchdog() {
    if (lost_thread_) return;
    const std::lock_guard lock(watch_->mutex);
    watch_->gone = true;
}

void Watchdog::start() {
    lost_thread_ = false;
    watch_ = std::make_shared<Watch>(run_);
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
    return watch_->watched && pinged() ? why : Stall::none;
}

Watchdog::Deadline::Deadline(double seconds, double grace) {
    Watchdog& watchdog = of_this_thread();
    if (watchdog.lost_thread_) watchdog.start();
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

Watchdog::ShortTimeout::ShortTimeout(bool wanted) : outer_(of_this_thread().short_timeout_) {
    of_this_thread().short_timeout_ = outer_ || wanted;
}

Watchdog::ShortTimeout::~ShortTimeout() { of_this_thread().short_timeout_ = outer_; }

}  // namespace detail
}  // namespace confree::check
