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

/// One per simulating thread. It pokes that thread several times a second, and counts the time for
/// which no answer comes: processor time while the thread runs, and its own ticks while it sleeps.
/// So neither a busy machine nor a stopped program adds to it.
class Watchdog {
public:
    static Watchdog& of_this_thread();
    Watchdog(const Watchdog&) = delete;
    Watchdog& operator=(const Watchdog&) = delete;
    ~Watchdog();

    struct Signals {
        std::atomic<bool> watched = false;
        std::atomic<bool> poked = false;
        std::atomic<bool> overdue = false;
        std::atomic<bool> asleep = false;
        std::atomic<bool> own_work = false;
        std::atomic<double> patience = 1;
        std::atomic<std::uint32_t> ticks = 0;
    };

    [[nodiscard]] bool poked() const { return signals_->poked.load(relaxed); }
    void answer() { signals_->poked.store(false, relaxed); }

    /// From now on, silence for that many seconds is a stall.
    void watch(double patience) {
        if (forked) [[unlikely]] {
            start();
        }
        signals_->patience.store(hasty_ && patience > haste ? haste : patience, relaxed);
        answer();
        signals_->own_work.store(false, relaxed);  // A stopped process may have left it set.
        signals_->watched.store(true, relaxed);
    }
    void rest() { signals_->watched.store(false, relaxed); }

    /// The innermost Deadline has passed, or the user has interrupted it.
    [[nodiscard]] bool overdue() const { return signals_->overdue.load(relaxed); }
    /// When it last failed to answer.
    [[nodiscard]] bool found_asleep() const { return signals_->asleep.load(relaxed); }
    [[nodiscard]] std::uint32_t ticks() const { return signals_->ticks.load(relaxed); }

    /// Within its scope, a run ends without a verdict once the time is up or `interrupt_searches`
    /// has been called, or else `grace` seconds later.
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
    class OwnWork {
    public:
        explicit OwnWork(bool wanted = true) {
            if (wanted) [[unlikely]] {
                flag_ = &of_this_thread().signals_->own_work;
                if (flag_->exchange(true, relaxed)) flag_ = nullptr;
            }
        }
        ~OwnWork() {
            if (flag_ != nullptr) flag_->store(false, relaxed);
        }
        OwnWork(const OwnWork&) = delete;
        OwnWork& operator=(const OwnWork&) = delete;

    private:
        std::atomic<bool>* flag_ = nullptr;
    };

    /// Within its scope a stall is taken for a hang much sooner. That is for running a known hang
    /// again, and what it finds has to be confirmed.
    class Haste {
    public:
        explicit Haste(bool wanted);
        ~Haste();
        Haste(const Haste&) = delete;
        Haste& operator=(const Haste&) = delete;

    private:
        bool outer_;
    };

    /// For the handler of its signal: why the thread is to be stopped, if it still is.
    Stall take_stall();

    /// Set in the child of a fork, which has lost the second thread.
    static inline constinit thread_local bool forked = false;

private:
    struct Watch;
    static constexpr auto relaxed = std::memory_order_relaxed;
    static constexpr double haste = 0.02;

    Watchdog();
    void start();

    std::shared_ptr<Watch> watch_;
    Signals* signals_ = nullptr;
    bool hasty_ = false;
};

}  // namespace confree::check::detail
