#include "liveness.hpp"

#include <confree/check/cases/subject.hpp>
#include <confree/check/simulator/simulator.hpp>

#include "call_liveness.hpp"
#include "thread_liveness.hpp"

namespace confree::check::detail {

LivenessMonitor& liveness_monitor_for(const Target& target) {
    RunContext& context = RunContext::get();
    if (subject_of(target).starts_threads()) return context.part<ThreadLiveness>();
    return context.part<CallLiveness>();
}

void Liveness::begin_run(Simulator& simulator) {
    simulator_ = &simulator;
    folds_spins_ = simulator.folds_spins();
    changed_ = false;
    epoch_ = quiet_steps_ = 0;
    const std::size_t processes = simulator.setup().calls.size();
    spins_.reset(folds_spins_ ? processes : 0);
    if (simulator.setup().runtime.rules.hooked) std::fill_n(clock_readings_.begin(), processes, 0);
}

void Liveness::only_yielded_left() {
    ++epoch_;
    if (!is_stuck()) simulator_->threads().resume(~ProcessSet{0});
}

void Liveness::before_read(std::size_t thread, const CallerState& caller) {
    // A thread may run on a stack of its own making, as a coroutine library's do.
    const auto first = reinterpret_cast<std::uintptr_t>(saved_registers(caller.frame));
    const bool on_own_stack = simulator_->process(thread).fiber.on_stack(first);
    if (!on_own_stack) changed();
    absorb_change(thread);
    if (!on_own_stack) return;
    Fingerprint state(caller);
    if (folds_spins_) spins_.before_read(thread, state, last_seen_[thread]);
    on_fingerprint(thread, state);
}

void Liveness::accessed(std::size_t thread, Change change, std::uint64_t value) {
    spins_.note(thread, change);
    last_seen_[thread] = value;
}

void Liveness::read_clock(std::size_t thread) {
    absorb_change(thread);
    ++clock_readings_[thread];
    spins_.note(thread, Change::visible);
}

std::size_t Liveness::quiet_since() const {
    return simulator_ == nullptr ? SIZE_MAX : simulator_->execution().steps.size() - quiet_steps_;
}

}  // namespace confree::check::detail
