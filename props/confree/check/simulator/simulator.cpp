#include "simulator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <stdexcept>

namespace confree::check::detail {
namespace {

/// Unwinds a crashed process. It is no std::exception, so that ordinary handlers let it pass.
struct Crash {};

// Destructors, or a catch-all in a loop, can keep a crashed process going. This ends them.
constexpr std::uint64_t max_steps_after_crash = 10'000;

}  // namespace

constinit thread_local Simulator* Simulator::running_ = nullptr;

Simulator& Simulator::of_this_thread() {
    thread_local Simulator simulator;
    return simulator;
}

void Simulator::reset(const RunSetup& setup, Execution& execution) {
    if (running_ != nullptr) throw std::logic_error("confree: a simulated process ran a case");
    execution.clear();
    setup_ = &setup;
    scheduler_ = &setup.scheduler;
    execution_ = &execution;
    bounds_ = setup.bounds;
    paper_steps_ = setup.input.steps == StepSize::paper && !setup.input.cpp_memory;
    unwinding_ = torn_ = false;
    program_ = setup.input.target->is_program();
    width_ = setup.calls.size();
    hooked_ = setup.input.target->hookable && HookSwitch::installed != nullptr;
    epoch_ = stalls_ = 0;
    position_.runnable = position_.senders = position_.resting = position_.retrying = 0;
    position_.steps = &execution.steps;
    soloist_ = nullptr;
    solo_left_ = 1;
    highest_round_ = registers_ = snapshots_ = 0;
    census = {census.run + 1, 0};
    races.reset();
    memory.reset(setup.calls.size(), setup.input.memory() == MemoryModel::store_buffer);
    most_steps_ = setup.input.cpp_memory || program_ ? limits::cpp_steps : limits::steps;
    if (setup.input.cpp_memory) {
        cpp.reset(setup.calls.size(), execution);
    } else {
        execution.precedence.reset();
    }
    narrator.reset(setup.narrated, setup.input, execution);

    for (std::size_t p = 0; p < setup.calls.size(); ++p) {
        position_.next[p] = {};
        if (setup.calls[p] != 0) admit(p);
    }
    position_.idle = position_.runnable;
    if (!program_) return;
    execution.threads = 1;
    if (!setup.input.cpp_memory) memory.detect_races();
}

void Simulator::admit(std::size_t p) {
    // What a program does may depend on the address of a variable.
    constexpr std::uintptr_t program_stacks = 0x3000'0000'0000;
    SimulatedProcess& process = processes_[p];
    process.id = static_cast<std::uint8_t>(p);
    process.grouped = false;
    process.site = 0;
    process.call_index = process.round = 0;
    process.round_record = SIZE_MAX;
    process.entering.reset();
    position_.runnable |= only(p);
    if (process.fiber.stack_bytes() != setup_->stack_bytes) {
        process.fiber.restart(fiber_body, setup_->stack_bytes,
                              program_ ? program_stacks + (p << 33) : 0);
    }
}

void Simulator::run() {
    running_ = this;
    census.cpp = setup_->input.cpp_memory;
    census.folds =
        census.cpp && !program_ && !hooked_ && scheduler_->folds_spins() && !under_asan();
    if (hooked_) HookSwitch::installed->on(width_);
    watchdog_.watch(setup_->patience);
    if (SimulatedProcess* first = pick(); first != &main_) switch_to(main_, *first);
    unwinding_ = true;
    for (auto& process : std::span(processes_.data(), width_)) {
        if (process.in_body || process.faulted) unwind(process);
    }
    watchdog_.rest();
    running_ = nullptr;
    memory.finish();
    races.finish(*execution_);
    if (census.cpp && narrator.active()) narrator.explain(cpp.graph(), races.first());
    census.cpp = census.folds = false;
    if (hooked_) HookSwitch::installed->off(*execution_);
}

// Between calls a fiber holds nothing, so it serves the next run as it is.
void Simulator::fiber_body() {
    Simulator& self = *running_;
    SimulatedProcess& me = *self.current_;
    for (;;) {
        me.in_body = true;
        try {
            self.run_call(me);
        } catch (const Crash&) {
        } catch (...) {
            self.fail(me, {Fault::Kind::exception, thrown_now()});
        }
        me.in_body = false;
        self.yield(me);
    }
}

void Simulator::yield(SimulatedProcess& me) {
    if (SimulatedProcess* next = unwinding_ ? &main_ : pick(); next != &me) switch_to(me, *next);
}

void Simulator::run_call(SimulatedProcess& me) {
    position_.idle &= ~only(me.id);
    me.call = execution_->calls.size();
    execution_->calls.push_back({me.id, me.call_index, execution_->steps.size()});
    record({}, me.id).invokes = true;
    me.opening = me.granted = true;
    me.call_steps = 1;
    --solo_left_;
    if (census.cpp && !program_) cpp.begin_call(me.id);

    setup_->program.call(me.id, me.call_index);
    if (unwinding_) return;

    if (census.cpp && !program_) {
        cpp.end_call();
        position_.senders |= only(me.id);
    }
    execution_->steps.back().returns = true;
    CallRecord& call = execution_->calls[me.call];
    call.last = execution_->steps.size() - 1;
    call.steps = me.call_steps;
    disturb();
    position_.idle |= only(me.id);
    position_.next[me.id] = {};
    if (position_.resting != 0 && !program_) rouse(position_.resting);
    stalls_ = 0;
    if (program_ || ++me.call_index == setup_->calls[me.id]) position_.runnable &= ~only(me.id);
}

bool Simulator::first_step(SimulatedProcess& me, Access access) {
    me.granted = false;
    execution_->steps.back().access = access;
    execution_->shared = true;
    open_round(me);
    return true;
}

void Simulator::open_round(SimulatedProcess& me) {
    me.opening = false;
    const auto round = std::exchange(me.entering, std::nullopt);
    if (!round) return;
    ++execution_->calls[me.call].rounds;
    me.round = *round;
    highest_round_ = std::max(highest_round_, me.round);
    me.round_record = execution_->rounds.size();
    execution_->rounds.push_back({me.id, me.round, execution_->steps.size() - 1});
}

void Simulator::stop(Fault fault) {
    SimulatedProcess& me = *current_;
    if (&me == &main_ || std::exchange(me.faulted, true)) return;
    torn_ = torn_ || fault.kind != Fault::Kind::exception;
    fail(me, fault);
    std::string().swap(fault.deed);  // This frame is never left.
    yield(me);
}

void Simulator::stop_if_overflowed(std::uintptr_t address, std::uintptr_t stack_pointer) {
    const Fiber& fiber = current_->fiber;
    if (!fiber.in_guard(address) && (stack_pointer == 0 || fiber.on_stack(stack_pointer))) return;
    stop({Fault::Kind::exception,
          fmt::format("died of a stack overflow: its stack has {} KiB, and Target::stack_bytes or "
                      "CONFREE_STACK_MIB gives it more",
                      fiber.stack_bytes() >> 10)});
}

// What a crashed process does as it is unwound counts for nothing, unless it holds up the run.
void Simulator::fail(const SimulatedProcess& me, const Fault& fault) {
    position_.runnable &= ~only(me.id);
    disturb();
    execution_->calls[me.call].steps = me.call_steps;
    if (fault.kind != Fault::Kind::exception || program_) end_run();
    if (fault.kind == Fault::Kind::overdue) return execution_->cancel();
    const bool hang = fault.kind == Fault::Kind::hang;
    if (unwinding_ && !hang) return;
    report(
        execution_->violations,
        {hang ? "hang" : "exception",
         fmt::format("p{}{} {}.", me.id + 1, unwinding_ ? ", as it was unwound," : "", fault.deed),
         {execution_->steps.size() - 1}});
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
    if (std::max(move.process, move.sender) >= limits::processes || !position_.allows(move)) {
        report(execution_->violations, {"exception", "The scheduler chose an impossible move."});
        end_run();
    } else if (move.kind == Move::Kind::crash) {
        execution_->steps.push_back({{Action::crash}, move.process});
        execution_->crashed |= only(move.process);
        rouse(only(move.process));
        position_.runnable &= ~only(move.process);
        if (census.cpp) cpp.crash();
    } else if (move.kind == Move::Kind::handoff) {
        execution_->steps.push_back({{Action::handoff}, move.process});
        cpp.hand_off(move.sender, move.choice);
    } else {
        const Cell& cell = memory.flush(move.process);
        execution_->steps.push_back({{Action::flush, 0, cell.id}, move.process});
        if (narrator.wanted()) narrator.access("flush", cell, cell.bits);
        if (soloist_ != &processes_[move.process]) soloist_ = nullptr;
    }
}

// In blocking code a process rests when it has used up its budget alone. One may release what
// another waits for and then wait itself, so each gets several turns.
bool Simulator::end_rest() {
    constexpr std::uint64_t most_stalls = 3;
    ++epoch_;
    if (program_ || ++stalls_ < most_stalls) return rouse(position_.resting), true;
    // Nothing is promised to those that wait for a process that has crashed or failed.
    if (execution_->crashed == 0 && execution_->violation("exception") == nullptr) {
        Violation found{"deadlock"};
        for (ProcessSet rest = position_.resting; rest != 0; rest &= rest - 1)
            found.witness +=
                fmt::format("{}p{}", found.witness.empty() ? "" : ", ", lowest(rest) + 1);
        found.witness = fmt::format(
            "No call can return: those left ({}) have each run alone for {} steps, {} times over.",
            found.witness, bounds_.round_steps * bounds_.solo_rounds, most_stalls);
        const auto& steps = execution_->steps;
        found.steps = {static_cast<std::uint64_t>(
            std::find_if(steps.rbegin(), steps.rend() - 1, [](const Step& s) { return s.invokes; })
                .base() -
            1 - steps.begin())};
        report(execution_->violations, std::move(found));
    }
    position_.resting = 0;
    return false;
}

void Simulator::enforce_budgets() {
    watchdog_.answer();
    if (watchdog_.overdue() && position_.movable() != 0) {
        execution_->cancel();
        return end_run();
    }
    if (solo_left_ == 0 && soloist_ != nullptr && setup_->input.target->blocks()) {
        position_.resting |= position_.runnable & only(soloist_->id);
        position_.runnable &= ~only(soloist_->id);
        soloist_ = nullptr;
    } else if (solo_left_ == 0 && soloist_ != nullptr) {
        const CallRecord& call = execution_->calls[soloist_->call];
        const auto& steps = execution_->steps;
        const auto other = std::find_if(steps.rbegin(), steps.rend(), [&](const Step& step) {
            return step.process != call.process || step.returns || step.choice != 0;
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
    if (execution_->steps.size() >= most_steps_ && position_.movable() != 0) {
        execution_->give_up(
            fmt::format("The run was stopped at the limit of {} steps.", most_steps_));
        end_run();
    }
}

void Simulator::unwind(SimulatedProcess& process) {
    execution_->calls[process.call].steps = process.call_steps;
    steps_after_crash_ = 0;
    watchdog_.answer();
    // No exception can leave a hook, since the compiler takes each to throw none.
    if (!process.faulted && !program_ && !hooked_) switch_to(main_, process);
    if (!process.in_body && !process.faulted) return;
    process.in_body = process.faulted = false;
    process.fiber.restart(fiber_body, setup_->stack_bytes);
}

bool Simulator::step_after_crash() {
    if (++steps_after_crash_ > max_steps_after_crash) stop({Fault::Kind::exception});
    if (std::uncaught_exceptions() == 0) throw Crash{};
    return false;
}

}  // namespace confree::check::detail
