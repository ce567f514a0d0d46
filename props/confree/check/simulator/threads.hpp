// The state of each simulated thread.
#pragma once

#include <confree/check/simulator/memory/request.hpp>

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "scheduler.hpp"

namespace confree::check::detail {

/// Something that threads can be blocked on, such as a lock or the end of another thread.
class Waitable {
    friend class Threads;
    ProcessSet waiters_ = 0;
};

enum class ThreadState : std::uint8_t {
    unused,    ///< It has not been started.
    runnable,  ///< A scheduler may give it a step.
    yielded,   ///< It may step, but a fair scheduler lets the runnable ones go first.
    blocked,   ///< It cannot step until something in its wait set wakes it.
    done,      ///< It has made its last call, or a violation has stopped it.
    crashed,
};

/// The only owner of the threads' states. The Position that schedulers see is its view of them.
///
/// A thread is in exactly one state. It is blocked on a Waitable exactly while that has it among
/// its waiters, so waking it through one member of its wait set takes it out of all.
///
/// For example, a thread that waits for either of two pipes calls `block` with both. A write to the
/// second pipe calls `wake` on that one. The thread is then runnable, and the first pipe has no
/// waiter left.
class Threads {
public:
    /// Leaves no thread. `steps` are those of the new run.
    void reset(const std::vector<Step>& steps) {
        position_.runnable = position_.resting = position_.retrying = position_.idle = 0;
        position_.buffered = position_.senders = 0;
        position_.steps = &steps;
        live_ = blocked_ = crashed_ = started_ = choosing_ = 0;
    }

    [[nodiscard]] const Position& position() const { return position_; }
    [[nodiscard]] ThreadState state(std::size_t thread) const;
    /// Those that are runnable, yielded or blocked.
    [[nodiscard]] ProcessSet live() const { return live_; }
    /// Empty unless the thread is blocked.
    [[nodiscard]] std::span<Waitable* const> wait_set(std::size_t thread) const;

    // The changes of state.

    void start(std::size_t thread) {
        started_ |= only(thread);
        live_ |= only(thread);
        position_.runnable |= only(thread);
        end_call(thread);
    }
    void finish(std::size_t thread) {
        live_ &= ~only(thread);
        position_.runnable &= ~only(thread);
        position_.resting &= ~only(thread);
    }
    void crash(std::size_t thread) {
        finish(thread);
        crashed_ |= only(thread);
    }
    /// Has no effect unless the thread is runnable.
    void yield(std::size_t thread) {
        position_.resting |= position_.runnable & only(thread);
        position_.runnable &= ~only(thread);
    }
    /// Makes those of them that have yielded runnable.
    void resume(ProcessSet some) {
        position_.runnable |= position_.resting & some;
        position_.resting &= ~some;
    }
    /// With an empty wait set, the thread is blocked for good. The things must outlive the wait.
    void block(std::size_t thread, std::span<Waitable* const> things);
    /// Makes all that are blocked on the thing runnable.
    void wake(Waitable& thing) {
        if (thing.waiters_ != 0) wake_waiters(thing);
    }
    /// Leaves no move to make, which ends the run. The threads stay live, for a report to name.
    void halt() { position_.runnable = position_.buffered = position_.resting = 0; }

    // What a thread is about to do.

    void begin_call(std::size_t thread) { position_.idle &= ~only(thread); }
    void end_call(std::size_t thread) {
        position_.idle |= only(thread);
        position_.next[thread] = {};
    }
    void announce(std::size_t thread, Access access, Order order) {
        position_.next[thread] = access;
        orders_[thread] = order;
    }
    /// The memory order of the access that the thread has announced.
    [[nodiscard]] Order next_order(std::size_t thread) const { return orders_[thread]; }
    /// The thread's next step offers so many alternatives, or with 0 none.
    void offer(std::size_t thread, std::size_t alternatives) {
        choosing_ = alternatives != 0 ? choosing_ | only(thread) : choosing_ & ~only(thread);
        alternatives_[thread] = static_cast<std::uint16_t>(alternatives);
    }
    /// The threads whose next step offers alternatives.
    [[nodiscard]] ProcessSet choosing() const { return choosing_; }
    /// Of a thread that is choosing.
    [[nodiscard]] std::size_t alternatives(std::size_t thread) const {
        return alternatives_[thread];
    }
    /// Whether the thread's next step tries again what its last one could not do.
    void set_retrying(std::size_t thread, bool retrying) {
        position_.retrying = (position_.retrying & ~only(thread)) | (retrying ? only(thread) : 0);
    }

    /// These two sets of the position belong to the memory model, which is given them.
    ProcessSet* buffered_set() { return &position_.buffered; }
    ProcessSet* senders_set() { return &position_.senders; }

private:
    void wake_waiters(Waitable& thing);

    Position position_;
    ProcessSet choosing_ = 0;
    ProcessSet started_ = 0;
    ProcessSet live_ = 0;
    ProcessSet blocked_ = 0;
    ProcessSet crashed_ = 0;
    std::array<Order, limits::processes> orders_{};
    std::array<std::uint16_t, limits::processes> alternatives_{};
    std::array<std::vector<Waitable*>, limits::processes> wait_sets_;
};

}  // namespace confree::check::detail
