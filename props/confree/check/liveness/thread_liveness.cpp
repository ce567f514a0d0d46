#include "thread_liveness.hpp"

#include <algorithm>
#include <bit>

namespace confree::check::detail {

void Pace::reset(bool steering) {
    steering_ = steering;
    exhaustive_ = simulator_.exhaustive();
    changed_ = false;
    live_ = spent_ = quiet_ = moved_ = timing_ = yielding_ = 0;
    last_lone_store_.reset();
    quiet_spins_.reset(0);
    simulator_.cpp.spins.reset(0);
}

void Pace::start(std::size_t thread) {
    threads_[thread] = {};
    live_ |= only(thread);
    quiet_spins_.changed(thread);
    simulator_.cpp.spins.changed(thread);
    changed();
}

void Pace::end(std::size_t thread) {
    changed();
    settle(thread);
    live_ &= ~only(thread);
}

void Pace::break_quiet() {
    if (quiet_ >= watched_from) quiet_spins_.reset(simulator_.execution().threads);
    quiet_ = timing_ = yielding_ = 0;
    last_lone_store_.reset();
}

void Pace::settle(std::size_t thread) {
    if (!std::exchange(changed_, false)) return;
    break_quiet();
    simulator_.cpp.spins.changed(thread);
    threads_[thread].deed_count = threads_[thread].readings = 0;
    if (!steering_) return;
    position_.runnable |= position_.resting & ~spent_;
    position_.resting &= spent_;
}

void Pace::look(std::size_t thread, ThreadState& state, std::uint64_t place) {
    settle(thread);
    const std::uint64_t last = threads_[thread].last_deed;
    if (exhaustive_) simulator_.cpp.spins.before_read(thread, state, place, last);
    if (quiet_ >= watched_from) quiet_spins_.before_read(thread, state, place, last, memory_);
}

void Pace::stored(std::size_t thread, std::uint64_t difference) {
    if (!steering_ || position_.movable() != only(thread)) return changed();
    memory_ ^= difference;
    last_lone_store_ = quiet_;
    simulator_.cpp.spins.changed(thread);
    threads_[thread].readings = 0;
}

void Pace::locked(std::size_t thread, int more) {
    threads_[thread].locks += more;
    simulator_.cpp.spins.changed(thread);
}

void Pace::read_clock(std::size_t thread) {
    settle(thread);
    ++threads_[thread].readings;
    timing_ |= only(thread);
    simulator_.cpp.spins.changed(thread);
}

void Pace::yield(std::size_t thread) {
    settle(thread);
    threads_[thread].yields = true;
    yielding_ |= only(thread);
}

void Pace::before_step(std::size_t thread) {
    constexpr std::uint64_t longest_turn = 500;
    settle(thread);
    if (!steering_) return;
    Thread& me = threads_[thread];
    if (std::exchange(me.epoch, simulator_.epoch()) != simulator_.epoch()) me.turn = 0;
    // Turns differ in length, or each might end while the thread holds a lock that it polls.
    const bool spent = !exhaustive_ && ++me.turn > longest_turn + me.epoch % 7;
    spent_ = spent ? spent_ | only(thread) : spent_ & ~only(thread);
    const bool yields = std::exchange(me.yields, false);
    const bool rests = exhaustive_ ? has(simulator_.cpp.spins.spinning(), thread)
                                   : spent || (yields && me.locks == 0);
    if (!rests || !has(position_.runnable, thread)) return;
    position_.runnable &= ~only(thread);
    position_.resting |= only(thread);
}

void Pace::after_step(std::size_t thread, std::uint64_t deed) {
    position_.retrying &= ~only(thread);
    threads_[thread].last_deed = deed;
    if (!steering_) return;
    moved_ |= only(thread);
    ++quiet_;
    const auto& steps = simulator_.execution().steps;
    const bool flushed = steps.size() > 1 && steps.end()[-2].access.action == Action::flush;
    if (steps.back().choice != 0 || flushed) break_quiet();

    Thread& me = threads_[thread];
    const auto known = std::span(me.deeds).first(std::min(me.deed_count, me.deeds.size()));
    me.yields = std::ranges::count(known, deed) >= 2;
    me.deeds[me.deed_count++ % me.deeds.size()] = deed;
}

ProcessSet Pace::livelocked() {
    constexpr std::uint64_t period = 256;
    // A thread that reads the clock, or counts its turns to back off, never has a state again.
    constexpr std::uint64_t patience = 50'000;
    if (changed_ || quiet_ == 0 || quiet_ % period != 0) return 0;
    const ProcessSet awake = live_ & (std::exchange(moved_, 0) | position_.movable());
    if (last_lone_store_ && (quiet_ - *last_lone_store_ >= period || !std::has_single_bit(awake))) {
        return break_quiet(), 0;
    }
    const ProcessSet spinning = quiet_ < patience || last_lone_store_
                                    ? quiet_spins_.spinning() & ~timing_
                                    : quiet_spins_.spinning() | timing_ | yielding_;
    return position_.buffered == 0 && (awake & ~spinning) == 0 ? awake : 0;
}

}  // namespace confree::check::detail
