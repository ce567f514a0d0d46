// The simulator: one fiber per process, and a scheduling decision before each shared access.
#pragma once

#include <confree/check/base/run_context.hpp>
#include <confree/check/simulator/containment/containment.hpp>
#include <confree/check/simulator/memory/cpp_memory.hpp>
#include <confree/check/simulator/memory/store_buffer_memory.hpp>

#include <array>
#include <cstdint>

#include "fiber.hpp"
#include "liveness_monitor.hpp"
#include "narrator.hpp"
#include "run_setup.hpp"
#include "runtime.hpp"
#include "threads.hpp"

namespace confree::check::detail {

/// Where a simulated process stands in its code. Whether it may step is a matter for Threads.
struct SimulatedProcess {
    Fiber fiber;
    std::uint8_t id = 0;
    bool in_call = false;          ///< Its stack holds frames of the code under test.
    bool faulted = false;          ///< A fault has stopped it, so its frames cannot be resumed.
    bool first_step_open = false;  ///< Its call has begun, with a step that no access has used yet.
    bool observed = false;         ///< The run's observer is to be told of its next step.
    bool in_section = false;       ///< It is inside an AtomicSection.
    bool merges_steps = false;     ///< That section is one step, so its accesses take none.
    std::uint8_t site = 0;         ///< For its next steps, or 0 to derive one from each access.
    std::size_t calls = 0;         ///< How many it makes in all.
    std::size_t call_index = 0;    ///< Which of them it is in.
    std::size_t call = 0;          ///< That call, as an index of `Execution::calls`.
    std::uint64_t call_steps = 0;
    std::uint64_t most_steps_alone = 0;
};

/// Runs the processes of a case, one step at a time, in the order that a scheduler gives.
///
/// It only switches fibers and records steps. Threads knows who may step, a SharedMemory what an
/// access does, a LivenessMonitor whether the run is stuck, and the Narrator how to say it.
///
/// Exactly one fiber runs at a time, and it owns the last step of the execution. No code of a call
/// runs before that call's first step, so state that the simulator cannot see still changes within
/// the right call. The scheduler is asked on the running fiber: a process that goes on costs no
/// switch, and one that gives way costs one.
///
/// For example, p1 comes to a load and calls `step`. The scheduler picks p2, so p1's fiber is left
/// inside `step`, and p2 returns from its own. When p1 is picked again, its step is recorded,
/// `step` returns, and only then does the memory model perform the load.
class Simulator final : public Stoppable {
public:
    /// What hooked code does may depend on the address of a local. So in a process with such code
    /// the stacks lie from here on, in the order of their threads.
    static constexpr std::uintptr_t fixed_stacks = 0x3000'0000'0000;
    static constexpr std::uintptr_t fixed_stack_spacing = std::uintptr_t{1} << 33;

    static Simulator& of_this_thread() { return RunContext::get().part<Simulator>(); }
    /// Null outside a simulated process.
    static Simulator* running() { return RunContext::peek().running; }

    /// Begins a run: from here on, new atomics belong to it. The arguments must outlive the run.
    void begin(const RunSetup& setup, Scheduler& scheduler, Window narrated, Execution& execution);
    /// Takes all its steps.
    void run();

    [[nodiscard]] const RunSetup& setup() const { return *setup_; }
    Execution& execution() { return *execution_; }
    SimulatedProcess& current() { return *current_; }
    SimulatedProcess& process(std::size_t id) { return processes_[id]; }
    Threads& threads() { return threads_; }
    SharedMemory& memory() { return *memory_; }
    /// For searches that work on graphs. It is up to date only in a run in the C++ model.
    [[nodiscard]] const CppMemory& cpp_memory() const { return cpp_memory_; }
    RaceDetector& races() { return races_; }
    Narrator& narrator() { return narrator_; }

    /// Whether the scheduler wants spins to be found.
    [[nodiscard]] bool folds_spins() const { return folds_spins_; }
    /// Whether each read of check::Memory must show its caller to the liveness monitor.
    [[nodiscard]] bool shows_callers() const { return shows_callers_; }
    /// The run is over, and the processes that were left in mid-call are being unwound.
    [[nodiscard]] bool unwinding() const { return unwinding_; }
    /// A process was stopped between two steps, and may have left its object halfway through a
    /// change.
    [[nodiscard]] bool object_is_broken() const { return object_is_broken_; }

    // What the running process does.

    /// Waits for the process's turn and records its step. False if it has crashed and is being
    /// unwound; then the access must have no effect.
    [[gnu::always_inline]] bool step(Access access, Order order = Order::relaxed) {
        SimulatedProcess& me = *current_;
        if (me.first_step_open) [[unlikely]] {
            return use_first_step(me, access);
        }
        threads_.announce(me.id, access, order);
        SimulatedProcess* next = unwinding_ ? &me : pick();
        if (next != &me) switch_to(me, *next);
        if (unwinding_) [[unlikely]] {
            return step_after_crash();
        }
        record(access, me.id);
        if (me.observed) [[unlikely]] {
            notify_observer(me);
        }
        ++me.call_steps;
        --steps_alone_left_;
        return true;
    }
    /// The choice of the move that began the last step.
    [[nodiscard]] std::uint16_t choice() const { return choice_; }
    /// A step that touches nothing, and whose move takes one of so many alternatives: by default
    /// the first, 0. With fewer than two alternatives, it only lets other processes move.
    std::size_t choose(std::size_t alternatives);
    /// A choice other than the default delays a process as another's step would. So its count of
    /// steps alone begins afresh.
    void restart_steps_alone() {
        alone_ = nullptr;
        steps_alone_left_ = 1;
    }

    /// A frame may be so large that it skips the guard below the stack.
    [[gnu::always_inline]] void check_stack() {
        const auto frame = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
        if (!current_->fiber.on_stack(frame)) [[unlikely]] {
            stop_if_overflowed(frame, frame);
        }
    }

    /// Starts the next thread of a program, which makes one call.
    void start_thread(std::size_t thread);
    /// A point after all that the process has done. With `ends`, it does no more.
    SyncPoint release_all(bool ends);
    /// A step that comes after that point of another thread.
    void follow(const SyncPoint& point);
    /// Ends the run here and now, without unwinding any process.
    [[noreturn]] void halt();

    void stop(Fault fault) override;
    void stop_if_overflowed(std::uintptr_t address, std::uintptr_t stack_pointer) override;
    [[nodiscard]] bool forgives_faults() const override { return unwinding_; }

private:
    static void fiber_body();

    /// The process that steps next, or `main_` once none can.
    [[gnu::always_inline]] SimulatedProcess* pick() {
        const Position& position = threads_.position();
        for (;;) {
            if (steps_alone_left_ == 0 || execution_->steps.size() >= most_steps_ ||
                watchdog_.pinged()) [[unlikely]] {
                enforce_limits();
            }
            if ((position.runnable | position.buffered) == 0 &&
                (position.resting == 0 || !resume_yielded()))
                return &main_;
            const Move move = scheduler_->choose(position);
            if (move.kind != Move::Kind::step || !has(position.runnable, move.process))
                [[unlikely]] {
                if (move.kind != Move::Kind::step || !has(position.resting, move.process)) {
                    make_move_without_step(move);
                    continue;
                }
                threads_.resume(only(move.process));
            }
            SimulatedProcess& next = processes_[move.process];
            steps_alone_left_ = &next == alone_ ? steps_alone_left_ : next.most_steps_alone;
            alone_ = &next;
            choice_ = move.choice;
            return &next;
        }
    }

    /// In place: a copy would read in wide pieces what was just written in narrow ones.
    [[gnu::always_inline]] Step& record(Access access, std::uint8_t process) {
        Step& step = execution_->steps.emplace_back();
        step.access = access;
        step.process = process;
        return step;
    }

    [[gnu::always_inline]] void switch_to(SimulatedProcess& from, SimulatedProcess& to) {
        current_ = &to;
        from.fiber.switch_to(to.fiber, exceptions_);
    }

    SharedMemory& memory_for(MemoryModel model);
    void start_process(std::size_t id, std::size_t calls);
    void run_call(SimulatedProcess& me);
    void fail(const SimulatedProcess& me, const Fault& fault);
    void give_way(SimulatedProcess& me);
    bool resume_yielded();
    bool use_first_step(SimulatedProcess& me, Access access);
    void notify_observer(SimulatedProcess& me);
    void make_move_without_step(Move move);
    void enforce_limits();
    void unwind(SimulatedProcess& process);
    bool step_after_crash();

    Threads threads_;
    const RunSetup* setup_ = nullptr;
    Scheduler* scheduler_ = nullptr;
    Execution* execution_ = nullptr;
    SharedMemory* memory_ = &sequential_memory_;
    SimulatedProcess* current_ = &main_;
    const SimulatedProcess* alone_ = nullptr;  // The process that took the last step, or null.
    std::uint64_t steps_alone_left_ = 1;
    std::size_t most_steps_ = limits::steps;
    std::uint16_t choice_ = 0;
    bool unwinding_ = false;
    bool object_is_broken_ = false;
    bool folds_spins_ = false;
    bool shows_callers_ = false;
    bool orders_calls_ = false;  // The memory model must be told of calls and returns.
    std::size_t width_ = 0;      // The processes that the memory model has room for.
    std::uint64_t steps_after_crash_ = 0;

    RunContext& context_ = RunContext::get();
    Containment& containment_ = Containment::get();
    Watchdog& watchdog_ = containment_.watchdog();
    ExceptionState& exceptions_ = thread_exception_state();

    Narrator narrator_;
    RaceDetector races_;
    SequentialMemory sequential_memory_;
    StoreBufferMemory store_buffer_memory_;
    CppMemory cpp_memory_;

    SimulatedProcess main_;  // The real thread's own stack.
    std::array<SimulatedProcess, limits::processes> processes_;
};

}  // namespace confree::check::detail
