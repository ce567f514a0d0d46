// A second thread that notices when the code under test stops taking steps, or time is up.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>

namespace confree::check::detail {

/// Ends every search, present and future, even in the middle of a run. A signal handler may call
/// it.
void interrupt_searches();

enum class Stall : std::uint8_t { none, looping, waiting, overdue };

struct RunInProgress;

/// Stops code under test that takes no step for too long, and ends runs whose time is up.
///
/// Each simulating thread has one, with a second thread that pings it several times a second. The
/// simulating thread answers at its next step. The watchdog adds up the time without an answer:
/// processor time while the thread runs, and its own ticks while it sleeps. So neither a busy
/// machine nor a stopped program adds to it, and under a debugger nothing does. Past the time-out
/// it sends `stall_signal`, whose handler stops the code. If that has no effect, it dumps the case
/// and ends the program.
///
/// For example, p1 holds a real std::mutex when the simulator switches to p2, which then waits for
/// it in the kernel. No ping is answered, and after `Target::patience` seconds p2 violates `hang`.
class Watchdog {
public:
    static Watchdog& of_this_thread();
    explicit Watchdog(const RunInProgress& run);
    Watchdog(const Watchdog&) = delete;
    Watchdog& operator=(const Watchdog&) = delete;
    ~Watchdog();

    /// What both threads read and write.
    struct Signals {
        std::atomic<bool> watched = false;
        std::atomic<bool> pinged = false;
        std::atomic<bool> overdue = false;
        std::atomic<bool> asleep = false;
        std::atomic<bool> engine_work = false;
        std::atomic<double> timeout = 1;
        std::atomic<std::uint32_t> ticks = 0;
    };

    [[nodiscard]] bool pinged() const { return signals_->pinged.load(relaxed); }
    void answer() { signals_->pinged.store(false, relaxed); }

    /// From now on, silence for that many seconds is a stall.
    void watch(double timeout) {
        if (lost_thread_) [[unlikely]] {
            start();
        }
        signals_->timeout.store(
            short_timeout_ && timeout > shortened_timeout ? shortened_timeout : timeout, relaxed);
        answer();
        signals_->engine_work.store(false, relaxed);  // A stopped process may have left it set.
        signals_->watched.store(true, relaxed);
    }
    void stop_watching() { signals_->watched.store(false, relaxed); }

    /// The innermost Deadline has passed, or the user has interrupted it.
    [[nodiscard]] bool overdue() const { return signals_->overdue.load(relaxed); }
    /// Whether the thread was asleep when it last failed to answer.
    [[nodiscard]] bool found_asleep() const { return signals_->asleep.load(relaxed); }
    [[nodiscard]] std::uint32_t ticks() const { return signals_->ticks.load(relaxed); }

    /// Within its scope, a run ends without a verdict `grace` seconds after the time is up or
    /// `interrupt_searches` has been called.
    class Deadline {
    public:
        explicit Deadline(double seconds, double grace = 0);
        ~Deadline();
        Deadline(const Deadline&) = delete;
        Deadline& operator=(const Deadline&) = delete;

    private:
        double outer_;
        double outer_grace_;
    };

    /// Within its scope the engine is at work in the middle of the code under test, which must not
    /// be taken to hang for that.
    class EngineWork {
    public:
        explicit EngineWork(bool wanted = true) {
            if (wanted) [[unlikely]] {
                flag_ = &of_this_thread().signals_->engine_work;
                if (flag_->exchange(true, relaxed)) flag_ = nullptr;
            }
        }
        ~EngineWork() {
            if (flag_ != nullptr) flag_->store(false, relaxed);
        }
        EngineWork(const EngineWork&) = delete;
        EngineWork& operator=(const EngineWork&) = delete;

    private:
        std::atomic<bool>* flag_ = nullptr;
    };

    /// Within its scope a stall is taken for a hang much sooner, and a long wait for a livelock.
    /// That is for running a known one again, and what it finds has to be confirmed.
    class ShortTimeout {
    public:
        explicit ShortTimeout(bool wanted);
        ~ShortTimeout();
        ShortTimeout(const ShortTimeout&) = delete;
        ShortTimeout& operator=(const ShortTimeout&) = delete;

    private:
        bool outer_;
    };

    [[nodiscard]] bool has_short_timeout() const { return short_timeout_; }

    /// For the handler of its signal: why the thread is to be stopped, if it still is.
    Stall take_stall();

private:
    struct Watch;
    static constexpr auto relaxed = std::memory_order_relaxed;
    static constexpr double shortened_timeout = 0.02;

    void start();

    const RunInProgress& run_;
    bool lost_thread_ = false;  // This is the child of a fork, which copies only one thread.
    std::shared_ptr<Watch> watch_;
    Signals* signals_ = nullptr;
    bool short_timeout_ = false;
};

}  // namespace confree::check::detail
