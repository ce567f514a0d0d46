#include "thread_liveness.hpp"

#include <confree/check/simulator/simulator.hpp>

#include <algorithm>
#include <bit>
#include <span>

namespace confree::check::detail {

void ThreadLiveness::begin_run(Simulator& simulator) {
    Liveness::begin_run(simulator);
    turn_over_ = moved_ = read_the_clock_ = asked_to_yield_ = 0;
    longest_wait_ = Watchdog::of_this_thread().has_short_timeout()
                        ? thresholds::quiet_steps_before_giving_up_again
                        : thresholds::quiet_steps_before_giving_up;
    last_lone_store_.reset();
    quiet_spins_.reset(0);
    thread_started(0);
}

void ThreadLiveness::thread_started(std::size_t thread) {
    threads_[thread] = {};
    last_seen_[thread] = clock_readings_[thread] = 0;
    quiet_spins_.note(thread, Change::visible);
    spins_.note(thread, Change::visible);
    changed();
}

void ThreadLiveness::ran_alone(std::size_t thread) { simulator_->threads().yield(thread); }

void ThreadLiveness::end_quiet() {
    if (quiet_steps_ >= thresholds::quiet_steps_before_fingerprints)
        quiet_spins_.reset(simulator_->execution().threads);
    quiet_steps_ = read_the_clock_ = asked_to_yield_ = 0;
    last_lone_store_.reset();
}

void ThreadLiveness::on_change(std::size_t thread) {
    end_quiet();
    threads_[thread].steps_since_change = 0;
    simulator_->threads().resume(~turn_over_);
}

void ThreadLiveness::on_fingerprint(std::size_t thread, Fingerprint& state) {
    if (quiet_steps_ >= thresholds::quiet_steps_before_fingerprints)
        quiet_spins_.before_read(thread, state, last_seen_[thread], lone_stores_);
}

void ThreadLiveness::stored(std::size_t thread, std::uint64_t difference) {
    if (simulator_->threads().position().movable() != only(thread)) return changed();
    lone_stores_ ^= difference;
    last_lone_store_ = quiet_steps_;
    spins_.note(thread, Change::visible);
    clock_readings_[thread] = 0;
}

void ThreadLiveness::locked(std::size_t thread, int more) {
    Liveness::locked(thread, more);
    threads_[thread].locks += more;
}

void ThreadLiveness::read_clock(std::size_t thread) {
    Liveness::read_clock(thread);
    read_the_clock_ |= only(thread);
}

void ThreadLiveness::asked_to_yield(std::size_t thread) {
    absorb_change(thread);
    threads_[thread].wants_to_yield = true;
    asked_to_yield_ |= only(thread);
}

void ThreadLiveness::before_step(std::size_t thread) {
    absorb_change(thread);
    Thread& me = threads_[thread];
    if (std::exchange(me.epoch, epoch_) != epoch_) me.steps_in_epoch = 0;
    const std::uint64_t turn = thresholds::steps_in_a_turn + epoch_ % thresholds::turn_variation;
    const bool turn_over = !folds_spins_ && ++me.steps_in_epoch > turn;
    turn_over_ = turn_over ? turn_over_ | only(thread) : turn_over_ & ~only(thread);
    // A thread that yielded while it holds a lock would only hold up the others.
    const bool gives_way = std::exchange(me.wants_to_yield, false) && me.locks == 0;
    if (folds_spins_ ? has(spins_.spinning(), thread) : turn_over || gives_way)
        simulator_->threads().yield(thread);
}

void ThreadLiveness::after_step(std::size_t thread, std::uint64_t seen) {
    last_seen_[thread] = seen;
    moved_ |= only(thread);
    ++quiet_steps_;
    const auto& steps = simulator_->execution().steps;
    const bool flushed = steps.size() > 1 && steps.end()[-2].access.action == Action::flush;
    if (steps.back().choice != 0 || flushed) end_quiet();

    Thread& me = threads_[thread];
    const auto known =
        std::span(me.recent).first(std::min(me.steps_since_change, me.recent.size()));
    me.wants_to_yield = std::ranges::count(known, seen) >= 2;
    me.recent[me.steps_since_change++ % me.recent.size()] = seen;
}

ProcessSet ThreadLiveness::livelocked() {
    constexpr std::uint64_t period = thresholds::quiet_steps_between_tests;
    if (changed_ || quiet_steps_ == 0 || quiet_steps_ % period != 0) return 0;
    const Threads& threads = simulator_->threads();
    const ProcessSet awake =
        threads.live() & (std::exchange(moved_, 0) | threads.position().movable());
    // Stores count as state only while they go on, and while no other thread could read them.
    if (last_lone_store_ &&
        (quiet_steps_ - *last_lone_store_ >= period || !std::has_single_bit(awake))) {
        end_quiet();
        return 0;
    }
    const bool waited_long = quiet_steps_ >= longest_wait_ && !last_lone_store_;
    const ProcessSet spinning = waited_long
                                    ? quiet_spins_.spinning() | read_the_clock_ | asked_to_yield_
                                    : quiet_spins_.spinning() & ~read_the_clock_;
    return threads.position().buffered == 0 && (awake & ~spinning) == 0 ? awake : 0;
}

}  // namespace confree::check::detail
