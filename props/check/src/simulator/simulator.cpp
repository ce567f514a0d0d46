#include "simulator.hpp"

#include <fmt/core.h>
#include <confree/check/text_file.hpp>

#include <algorithm>
#include <exception>
#include <stdexcept>

namespace confree::check::detail {
namespace {

/// Unwinds a crashed process. It is no std::exception, so that ordinary handlers let it pass.
struct Crash {};

// Destructors, or a catch-all in a loop, can keep a crashed process going. This ends them.
constexpr std::uint64_t max_steps_after_crash = 10'000;

std::terminate_handler outer_terminate = nullptr;

}  // namespace

constinit thread_local Simulator* Simulator::running_ = nullptr;

Simulator& Simulator::of_this_thread() {
    thread_local Simulator simulator;
    return simulator;
}

// A crash inside a noexcept function cannot unwind. The handler turns that into abandoning the
// rest of the stack, and leaves every other termination alone.
Simulator::Simulator() {
    [[maybe_unused]] static const bool installed = [] {
        outer_terminate = std::set_terminate([] {
            if (running_ != nullptr && running_->unwinding()) abandon();
            outer_terminate();
        });
        return true;
    }();
}

void Simulator::run(const RunSetup& setup, Execution& execution) {
    if (running_ != nullptr) throw std::logic_error("confree: a simulated process ran a case");
    reset(setup, execution);
    setup.program.start();

    const std::span active(processes_.data(), setup.calls.size());
    running_ = this;
    for (auto& process : active) {
        if (has(position_.runnable, process.id)) switch_to(main_, process);
    }
    phase_ = Phase::running;
    if (SimulatedProcess* first = pick(); first != &main_) switch_to(main_, *first);
    phase_ = Phase::unwinding;
    for (auto& process : active) {
        if (process.in_body || process.faulted) unwind(process);
    }
    running_ = nullptr;
    memory.finish(execution.violations);
}

void Simulator::reset(const RunSetup& setup, Execution& execution) {
    execution.clear();
    setup_ = &setup;
    scheduler_ = &setup.scheduler;
    execution_ = &execution;
    bounds_ = setup.bounds;
    paper_steps_ = setup.input.steps == StepSize::paper;
    phase_ = Phase::starting;
    position_.runnable = position_.idle = 0;
    position_.steps = &execution.steps;
    soloist_ = nullptr;
    solo_left_ = 1;
    highest_round_ = cells_ = registers_ = snapshots_ = 0;
    memory.reset(setup.calls.size(), setup.input.store_buffers);
    narrator.reset(setup.narrated, setup.input, execution);

    for (; started_fibers_ < setup.calls.size(); ++started_fibers_) {
        processes_[started_fibers_].id = static_cast<std::uint8_t>(started_fibers_);
        processes_[started_fibers_].fiber.restart(fiber_body);
    }
    for (std::size_t p = 0; p < setup.calls.size(); ++p) {
        SimulatedProcess& process = processes_[p];
        process.grouped = false;
        process.site = 0;
        process.round = 0;
        process.entering.reset();
        if (setup.calls[p] != 0) position_.runnable |= only(p);
    }
}

void Simulator::fiber_body() {
    Simulator& self = *running_;
    SimulatedProcess& me = *self.current_;
    for (;;) {
        me.in_body = true;
        try {
            self.run_calls(me);
        } catch (const Crash&) {
        } catch (const std::exception& thrown) {
            self.fail(me, "threw:", thrown.what());
        } catch (...) {
            self.fail(me, "threw:", "something that is no std::exception");
        }
        me.in_body = false;
        self.leave(me);
    }
}

void Simulator::leave(SimulatedProcess& me) {
    position_.runnable &= ~only(me.id);
    switch_to(me, phase_ == Phase::running ? *pick() : main_);
}

void Simulator::stop_faulted(const char* cause) {
    SimulatedProcess& me = *current_;
    if (&me == &main_ || std::exchange(me.faulted, true)) return;
    fail(me, "died of", cause);
    leave(me);
}

void Simulator::run_calls(SimulatedProcess& me) {
    for (me.call_index = 0; me.call_index < setup_->calls[me.id]; ++me.call_index) {
        position_.idle |= only(me.id);
        me.opening = true;
        me.call_steps = 0;
        setup_->program.call(me.id, me.call_index);
        if (unwinding()) return;
        if (me.call_steps == 0) step({});
        execution_->steps.back().returns = true;
        CallRecord& call = execution_->calls[me.call];
        call.last = execution_->steps.size() - 1;
        call.steps = me.call_steps;
        soloist_ = nullptr;
        solo_left_ = 1;
    }
}

void Simulator::fail(const SimulatedProcess& me, const char* verb, const char* cause) {
    if (unwinding()) return;
    Violation violation{"exception", fmt::format("p{} {} {}.", me.id + 1, verb, printable(cause))};
    if (!execution_->steps.empty()) violation.steps = {execution_->steps.size() - 1};
    report(execution_->violations, std::move(violation));
    soloist_ = nullptr;
    solo_left_ = 1;
}

void Simulator::open(SimulatedProcess& me) {
    const std::size_t now = execution_->steps.size() - 1;
    me.opening = false;
    if (me.call_steps == 0) {
        position_.idle &= ~only(me.id);
        execution_->steps.back().invokes = true;
        me.call = execution_->calls.size();
        execution_->calls.push_back({me.id, me.call_index, now});
    }
    if (const auto round = std::exchange(me.entering, std::nullopt)) {
        ++execution_->calls[me.call].rounds;
        me.round = *round;
        highest_round_ = std::max(highest_round_, me.round);
        me.round_record = execution_->rounds.size();
        execution_->rounds.push_back({me.id, me.round, now});
    }
}

void Simulator::enter_round(std::uint64_t round) {
    current_->entering = round;
    current_->opening = true;
}

void Simulator::leave_round(bool committed) {
    SimulatedProcess& me = *current_;
    if (unwinding() || std::exchange(me.entering, std::nullopt)) return;
    if (me.round_record >= execution_->rounds.size()) return;
    RoundRecord& record = execution_->rounds[me.round_record];
    record.last = execution_->steps.size() - 1;
    record.committed = committed;
}

void Simulator::apply_aside(Move move) {
    if (move.process >= limits::processes || !position_.allows(move)) {
        report(execution_->violations, {"exception", "The scheduler chose an impossible move."});
        position_.runnable = position_.buffered = 0;
    } else if (move.kind == Move::Kind::crash) {
        execution_->steps.push_back({{Action::crash}, move.process});
        execution_->crashed |= only(move.process);
        position_.runnable &= ~only(move.process);
    } else {
        const Cell& cell = memory.flush(move.process);
        execution_->steps.push_back({{Action::flush, 0, cell.id}, move.process});
        if (narrator.wanted()) narrator.access("flush", cell, cell.bits);
        if (soloist_ != &processes_[move.process]) soloist_ = nullptr;
    }
}

void Simulator::enforce_budgets() {
    if (solo_left_ == 0 && soloist_ != nullptr) {
        const CallRecord& call = execution_->calls[soloist_->call];
        const auto& steps = execution_->steps;
        const auto other = std::find_if(steps.rbegin(), steps.rend(), [&](const Step& step) {
            return step.process != call.process || step.returns;
        });
        report(execution_->violations,
               {"obstruction-freedom",
                fmt::format("p{} ran alone for {} steps, its whole step budget, and its call {} "
                            "has not returned.",
                            call.process + 1, other - steps.rbegin(), call.index + 1),
                {steps.size() - 1}});
        position_.runnable &= ~only(call.process);
    }
    if (solo_left_ == 0) solo_left_ = 1;
    if (execution_->steps.size() >= limits::steps && position_.runnable != 0) {
        execution_->exhausted = true;
        position_.runnable = position_.buffered = 0;
    }
}

void Simulator::unwind(SimulatedProcess& process) {
    if (process.call_steps != 0) execution_->calls[process.call].steps = process.call_steps;
    steps_after_crash_ = 0;
    if (!process.faulted) switch_to(main_, process);
    if (!process.in_body && !process.faulted) return;
    process.in_body = process.faulted = false;
    process.fiber.restart(fiber_body);
}

bool Simulator::step_after_crash() {
    if (++steps_after_crash_ > max_steps_after_crash) abandon();
    if (std::uncaught_exceptions() == 0) throw Crash{};
    return false;
}

void Simulator::abandon() { running_->switch_to(*running_->current_, running_->main_); }

}  // namespace confree::check::detail
