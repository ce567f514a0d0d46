#include "simulator.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <confree/check/cases/memory_models.hpp>
#include <confree/check/cases/observer.hpp>
#include <confree/check/cases/properties.hpp>

#include <algorithm>
#include <cstdlib>
#include <exception>
#include <span>
#include <stdexcept>

namespace confree::check::detail {
namespace {

/// Unwinds a crashed process. It is no std::exception, so that ordinary handlers let it pass.
struct Crash {};

// Destructors, or a catch-all in a loop, can keep a crashed process going. This ends them.
constexpr std::uint64_t max_steps_after_crash = 10'000;

}  // namespace

Runtime& Runtime::of(const Target& target) {
    static auto* const without_hooks = new Runtime;
    return installed != nullptr && installed->serves(target) ? *installed : *without_hooks;
}

std::string Runtime::unseen_sentence() const {
    return unseen.empty() ? "" : fmt::format("This build cannot see {}.", fmt::join(unseen, "; "));
}

SharedMemory& Simulator::memory_for(MemoryModel model) {
    switch (model) {
        case MemoryModel::cpp: return cpp_memory_;
        case MemoryModel::store_buffer: return store_buffer_memory_;
        case MemoryModel::sequential: break;
    }
    return sequential_memory_;
}

void Simulator::begin(const RunSetup& setup, Scheduler& scheduler, Window narrated,
                      Execution& execution) {
    if (context_.running != nullptr)
        throw std::logic_error("confree: a simulated process ran a case");
    const Runtime::Rules rules = setup.runtime.rules;
    execution.clear();
    execution.threads = rules.whole_program ? 1 : 0;
    setup_ = &setup;
    scheduler_ = &scheduler;
    execution_ = &execution;
    most_steps_ = setup.most_steps;
    width_ = setup.calls.size();
    unwinding_ = object_is_broken_ = false;
    folds_spins_ = scheduler.folds_spins();
    // AddressSanitizer moves locals off the stack, where a hash of the stack would miss them.
    shows_callers_ = folds_spins_ && !rules.hooked && !under_asan();
    orders_calls_ = memory_of(setup.input).has_graph && !rules.whole_program;
    restart_steps_alone();
    ++context_.run;
    context_.cells = 0;

    threads_.reset(execution.steps);
    races_.reset(context_.run);
    memory_ = &memory_for(setup.input.memory());
    memory_->begin_run({&execution, &races_, threads_.buffered_set(), threads_.senders_set()},
                       width_);
    narrator_.reset(narrated, execution);
    for (std::size_t p = 0; p < width_; ++p) {
        if (setup.calls[p] != 0) start_process(p, setup.calls[p]);
    }
    setup.liveness.begin_run(*this);
}

void Simulator::start_process(std::size_t id, std::size_t calls) {
    SimulatedProcess& process = processes_[id];
    process.id = static_cast<std::uint8_t>(id);
    process.observed = process.in_section = process.merges_steps = false;
    process.site = 0;
    process.calls = calls;
    process.call_index = 0;
    process.most_steps_alone = setup_->step_bounds.alone;
    threads_.start(id);
    if (process.fiber.stack_bytes() != setup_->stack_bytes) {
        process.fiber.restart(
            fiber_body, setup_->stack_bytes,
            Runtime::installed != nullptr ? fixed_stacks + id * fixed_stack_spacing : 0);
    }
}

void Simulator::run() {
    setup_->runtime.begin_run(width_);
    context_.running = this;
    Stoppable* const outer = std::exchange(containment_.under_test, this);
    watchdog_.watch(setup_->hang_timeout);
    if (SimulatedProcess* first = pick(); first != &main_) switch_to(main_, *first);
    unwinding_ = true;
    for (auto& process : std::span(processes_.data(), width_)) {
        if (process.in_call || process.faulted) unwind(process);
    }
    watchdog_.stop_watching();
    containment_.under_test = outer;
    context_.running = nullptr;

    // What ended the run comes before a race, so that the shrinker keeps it.
    execution_->plain = races_.saw_plain_data();
    setup_->runtime.end_run(*execution_);
    if (const auto& race = races_.first())
        report(execution_->violations, narrator_.violation(*race));
    if (narrator_.active()) narrator_.explain(*memory_, races_.first());
}

// Between calls a fiber holds nothing, so it serves the next run as it is.
void Simulator::fiber_body() {
    Simulator& self = *running();
    SimulatedProcess& me = *self.current_;
    for (;;) {
        me.in_call = true;
        try {
            self.run_call(me);
        } catch (const Crash&) {
        } catch (...) {
            self.fail(me, {Fault::Kind::exception, thrown_now()});
        }
        me.in_call = false;
        self.give_way(me);
    }
}

void Simulator::give_way(SimulatedProcess& me) {
    if (SimulatedProcess* next = unwinding_ ? &main_ : pick(); next != &me) switch_to(me, *next);
}

void Simulator::run_call(SimulatedProcess& me) {
    threads_.begin_call(me.id);
    me.call = execution_->calls.size();
    execution_->calls.push_back({me.id, me.call_index, execution_->steps.size()});
    record({}, me.id).invokes = true;
    me.first_step_open = true;
    me.call_steps = 1;
    --steps_alone_left_;
    if (orders_calls_) memory_->begin_call(me.id);

    setup_->program->call(me.id, me.call_index);
    if (unwinding_) return;

    if (orders_calls_) memory_->end_call(me.id);
    execution_->steps.back().returns = true;
    CallRecord& call = execution_->calls[me.call];
    call.last = execution_->steps.size() - 1;
    call.steps = me.call_steps;
    restart_steps_alone();
    threads_.end_call(me.id);
    if (++me.call_index == me.calls) threads_.finish(me.id);
    if (folds_spins_ || threads_.position().resting != 0) setup_->liveness.call_returned(me.id);
}

bool Simulator::use_first_step(SimulatedProcess& me, Access access) {
    me.first_step_open = false;
    execution_->steps.back().access = access;
    execution_->shared = true;
    if (me.observed) notify_observer(me);
    return true;
}

void Simulator::notify_observer(SimulatedProcess& me) {
    me.observed = false;
    observer_of(*execution_).after_step(*execution_, me.id);
}

std::size_t Simulator::choose(std::size_t alternatives) {
    const SimulatedProcess& me = *current_;
    const bool offers = alternatives > 1;
    threads_.offer(me.id, offers ? alternatives : 0);
    const bool taken = step({Action::local, me.site});
    threads_.offer(me.id, 0);
    if (!taken) return 0;
    std::size_t chosen = 0;
    if (offers) {
        // In revision 1, only `?` has a meaning here.
        const std::uint16_t given = setup_->input.revision > 1 ? choice_ : choice_ & Move::spurious;
        chosen = std::min(alternative_of_choice(given), alternatives - 1);
        Step& made = execution_->steps.back();
        made.fallible = true;
        made.value = static_cast<std::uint32_t>(alternatives);
        made.choice = choice_of_alternative(chosen);
        if (chosen != 0) restart_steps_alone();
    }
    memory_->local_step(alternatives, chosen);
    return chosen;
}

void Simulator::start_thread(std::size_t thread) {
    execution_->threads = thread + 1;
    if (thread >= width_) {
        width_ = std::min(std::max(2 * width_, thread + 1), limits::processes);
        memory_->widen(width_);
    }
    start_process(thread, 1);
}

SyncPoint Simulator::release_all(bool ends) {
    return {memory_->release_all(current_->id, ends), execution_->steps.size() - 1};
}

void Simulator::follow(const SyncPoint& point) {
    step({Action::follow, current_->site});
    execution_->steps.back().value = static_cast<std::uint32_t>(point.step);
    memory_->acquire_all(current_->id, point.id);
}

void Simulator::halt() {
    object_is_broken_ = !setup_->runtime.rules.whole_program;
    threads_.halt();
    switch_to(*current_, main_);
    std::abort();  // Nothing switches back.
}

void Simulator::stop(Fault fault) {
    SimulatedProcess& me = *current_;
    if (&me == &main_ || std::exchange(me.faulted, true)) return;
    object_is_broken_ = object_is_broken_ || fault.kind != Fault::Kind::exception;
    fail(me, fault);
    std::string().swap(fault.what);  // This frame is never left, so free its memory now.
    give_way(me);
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
    threads_.finish(me.id);
    restart_steps_alone();
    execution_->calls[me.call].steps = me.call_steps;
    if (fault.kind != Fault::Kind::exception || setup_->runtime.rules.whole_program)
        threads_.halt();
    record_fault(fault, fmt::format("p{}{}", me.id + 1, unwinding_ ? ", as it was unwound," : ""),
                 unwinding_, {execution_->steps.size() - 1}, *execution_);
}

bool Simulator::resume_yielded() {
    setup_->liveness.only_yielded_left();
    if (threads_.position().runnable != 0) return true;
    threads_.halt();
    return false;
}

void Simulator::make_move_without_step(Move move) {
    if (std::max(move.process, move.sender) >= limits::processes ||
        !threads_.position().allows(move)) {
        report(execution_->violations,
               {builtin::exception, "The scheduler chose an impossible move."});
        threads_.halt();
    } else if (move.kind == Move::Kind::crash) {
        execution_->steps.push_back({{Action::crash}, move.process});
        execution_->crashed |= only(move.process);
        threads_.crash(move.process);
        memory_->crash();
    } else if (move.kind == Move::Kind::handoff) {
        execution_->steps.push_back({{Action::handoff}, move.process});
        memory_->hand_off(move.sender, move.choice);
    } else {
        const Cell& cell = *memory_->flush(move.process);
        execution_->steps.push_back({{Action::flush, 0, cell.id}, move.process});
        if (narrator_.wanted()) narrator_.flush(cell);
        if (alone_ != &processes_[move.process]) alone_ = nullptr;
    }
}

void Simulator::enforce_limits() {
    const Position& position = threads_.position();
    watchdog_.answer();
    if (watchdog_.overdue() && position.movable() != 0) {
        execution_->cancel();
        return threads_.halt();
    }
    if (steps_alone_left_ == 0) {
        if (alone_ != nullptr) setup_->liveness.ran_alone(alone_->id);
        restart_steps_alone();
    }
    if (execution_->steps.size() >= most_steps_ && position.movable() != 0) {
        execution_->give_up(
            fmt::format("The run was stopped at the limit of {} steps.", most_steps_));
        threads_.halt();
    }
}

void Simulator::unwind(SimulatedProcess& process) {
    execution_->calls[process.call].steps = process.call_steps;
    steps_after_crash_ = 0;
    watchdog_.answer();
    if (!process.faulted && !setup_->runtime.rules.hooked) switch_to(main_, process);
    if (!process.in_call && !process.faulted) return;
    process.in_call = process.faulted = false;
    process.fiber.restart(fiber_body, setup_->stack_bytes);
}

bool Simulator::step_after_crash() {
    if (++steps_after_crash_ > max_steps_after_crash) stop({Fault::Kind::exception});
    if (std::uncaught_exceptions() == 0) throw Crash{};
    return false;
}

}  // namespace confree::check::detail
