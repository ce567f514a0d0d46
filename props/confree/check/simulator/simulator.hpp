// The simulator: one fiber per process, and a scheduling decision before each shared access.
#pragma once

#include <confree/check/simulator/memory/cpp_memory.hpp>
#include <confree/check/simulator/memory/sequential_memory.hpp>

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include <confree/check/simulator/containment/faults.hpp>
#include <confree/check/simulator/containment/watchdog.hpp>
#include "accesses.hpp"
#include "fiber.hpp"
#include "narrator.hpp"
#include "runner.hpp"

namespace confree::check::detail {

struct RunSetup {
    const Case& input;
    Program& program;
    Scheduler& scheduler;
    std::span<const std::size_t> calls;  ///< Per process.
    Bounds bounds;
    Window narrated;
    double patience;
    std::size_t stack_bytes;
};

struct SimulatedProcess {
    Fiber fiber;
    std::uint8_t id = 0;
    bool in_body = false;   ///< Its stack holds frames of the code under test.
    bool faulted = false;   ///< Those frames cannot be resumed.
    bool opening = false;   ///< Its next access begins a call or a round.
    bool granted = false;   ///< Its call has begun, with a step that no access has used yet.
    bool grouped = false;   ///< Inside one paper step.
    std::uint8_t site = 0;  ///< Of the enclosing register or snapshot operation, or 0.
    std::size_t call_index = 0;
    std::size_t call = 0;  ///< Into Execution::calls.
    std::uint64_t call_steps = 0;
    std::optional<std::uint64_t> entering;
    std::uint64_t round = 0;
    std::size_t round_record = 0;
};

/// In a test program that confree-c++ has built, it turns the hooks on for the calls of a run.
class HookSwitch {
public:
    static inline HookSwitch* installed = nullptr;

    virtual ~HookSwitch() = default;
    virtual void on(std::size_t processes) = 0;
    /// Adds what the hooks have found. Throws InputError if they have refused the run.
    virtual void off(Execution& execution) = 0;
};

/// One per thread. The decision is made on the running fiber, so a process that goes on costs no
/// switch, and one that yields costs a single switch. No code of a call runs before that call's
/// first step, so state that the simulator cannot see still changes within the right call.
class Simulator {
public:
    static Simulator& of_this_thread();
    /// Null outside a simulated process.
    static Simulator* running() { return running_; }

    /// Begins a run: from here on, new atomics and registers belong to it.
    void reset(const RunSetup& setup, Execution& execution);
    void run();

    SimulatedProcess& current() { return *current_; }
    Execution& execution() { return *execution_; }
    [[nodiscard]] bool paper_steps() const { return paper_steps_; }

    /// Waits for the current process's turn and records its step. False if it has crashed and is
    /// being unwound, when the access must have no effect.
    [[gnu::always_inline]] bool step(Access access) {
        SimulatedProcess& me = *current_;
        if (me.opening) [[unlikely]] {
            if (me.granted) return first_step(me, access);
        }
        position_.next[me.id] = access;
        SimulatedProcess* next = unwinding_ ? &me : pick();
        if (next != &me) switch_to(me, *next);
        if (unwinding_) [[unlikely]] {
            return step_after_crash();
        }
        record(access, me.id);
        if (me.opening) [[unlikely]] {
            open_round(me);
        }
        ++me.call_steps;
        --solo_left_;
        return true;
    }

    /// A frame may be so large that it skips the guard below the stack.
    [[gnu::always_inline]] void check_stack() {
        const auto frame = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
        if (!current_->fiber.on_stack(frame)) [[unlikely]] {
            stop_if_overflowed(frame, frame);
        }
    }

    [[nodiscard]] bool unwinding() const { return unwinding_; }
    /// A process was stopped at no step, and so may have left its data halfway through a change.
    [[nodiscard]] bool torn() const { return torn_; }
    Shared declare_shared(bool snapshot) {
        return {snapshot, snapshot ? snapshots_++ : registers_++};
    }

    void enter_round(std::uint64_t round);
    void leave_round(bool committed);

    /// Gives up the current process's stack, also from a signal handler. Returns only if there is
    /// none.
    void stop(Fault fault);
    /// The same, if an access to `address` with that stack pointer, or 0, lies past the stack.
    void stop_if_overflowed(std::uintptr_t address, std::uintptr_t stack_pointer);

    /// The choice of the move that began the last step.
    [[nodiscard]] std::uint16_t wish() const { return wish_; }
    /// A weak choice delays a process as another's step would, so its budget alone begins afresh.
    void disturb() {
        soloist_ = nullptr;
        solo_left_ = 1;
    }

    // For a program, whose threads start, wait and stop one another. These are in threads.cpp.

    /// What a later step of another thread can come after.
    struct Mark {
        Cell released{.id = 0};
        EventId event = absent;
        std::size_t step = 0;
    };

    Position& position() { return position_; }
    [[nodiscard]] bool exhaustive() const { return scheduler_->folds_spins(); }
    [[nodiscard]] bool store_buffers() const { return setup_->input.store_buffers; }
    [[nodiscard]] bool blocks() const { return program_ || setup_->input.target->blocks(); }
    /// It goes up whenever the resting threads are all that is left.
    [[nodiscard]] std::uint64_t epoch() const { return epoch_; }
    void start_thread(std::size_t thread);
    /// Of all that the current thread has done. With `ending`, it does no more.
    void mark(Mark& mark, bool ending);
    /// A step that comes after the mark.
    void follow(const Mark& mark);
    /// A step that touches nothing.
    void pause();
    /// Ends the run here and now, without unwinding any thread.
    [[noreturn]] void halt();

    Races races;
    WeakMemory memory{position_.buffered, races};
    CppMemory cpp{races};
    Narrator narrator;

private:
    Simulator() = default;
    static void fiber_body();

    /// The process that steps next, or `main_` once none can.
    [[gnu::always_inline]] SimulatedProcess* pick() {
        for (;;) {
            if (solo_left_ == 0 || execution_->steps.size() >= most_steps_ || watchdog_.poked())
                [[unlikely]] {
                enforce_budgets();
            }
            if ((position_.runnable | position_.buffered) == 0 &&
                (position_.resting == 0 || !end_rest()))
                return &main_;
            const Move move = scheduler_->choose(position_);
            if (move.kind != Move::Kind::step || !has(position_.runnable, move.process))
                [[unlikely]] {
                if (move.kind != Move::Kind::step || !has(position_.resting, move.process)) {
                    apply_aside(move);
                    continue;
                }
                rouse(only(move.process));
            }
            SimulatedProcess& next = processes_[move.process];
            solo_left_ = &next == soloist_ ? solo_left_ : solo_allowance(next);
            soloist_ = &next;
            wish_ = move.choice;
            return &next;
        }
    }

    /// In place: a copy would read in wide pieces what was just written in narrow ones.
    [[gnu::always_inline]] Step& record(Access access, std::uint8_t process) {
        auto& steps = execution_->steps;
        Step& step = steps.emplace_back();
        step.access = access;
        step.process = process;
        return step;
    }

    [[gnu::always_inline]] void switch_to(SimulatedProcess& from, SimulatedProcess& to) {
        current_ = &to;
        from.fiber.switch_to(to.fiber, exceptions_);
    }

    [[nodiscard]] std::uint64_t solo_allowance(const SimulatedProcess& process) const {
        return bounds_.round_steps * (highest_round_ - process.round + bounds_.solo_rounds);
    }

    void run_call(SimulatedProcess& me);
    void fail(const SimulatedProcess& me, const Fault& fault);
    void yield(SimulatedProcess& me);
    void end_run() { position_.runnable = position_.buffered = position_.resting = 0; }
    bool end_rest();
    void rouse(ProcessSet some) {
        position_.runnable |= position_.resting & some;
        position_.resting &= ~some;
    }
    void admit(std::size_t p);
    bool first_step(SimulatedProcess& me, Access access);
    void open_round(SimulatedProcess& me);
    void apply_aside(Move move);
    void enforce_budgets();
    void unwind(SimulatedProcess& process);
    bool step_after_crash();

    static constinit thread_local Simulator* running_;

    Position position_;
    bool unwinding_ = false;  // The run is over, and those left in mid-call are being unwound.
    bool torn_ = false;
    bool program_ = false;
    bool hooked_ = false;
    std::uint64_t stalls_ = 0;  // Epochs since a call returned.
    std::size_t width_ = 0;     // The processes that the clocks have room for.
    std::uint64_t epoch_ = 0;
    const RunSetup* setup_ = nullptr;
    Scheduler* scheduler_ = nullptr;
    Execution* execution_ = nullptr;
    Bounds bounds_;
    std::size_t most_steps_ = limits::steps;
    std::uint16_t wish_ = 0;
    bool paper_steps_ = true;
    ExceptionState& exceptions_ = thread_exception_state();
    Watchdog& watchdog_ = Watchdog::of_this_thread();

    SimulatedProcess main_;
    std::array<SimulatedProcess, limits::processes> processes_;
    SimulatedProcess* current_ = &main_;

    const SimulatedProcess* soloist_ = nullptr;
    std::uint64_t solo_left_ = 1;
    std::uint64_t highest_round_ = 0;
    std::uint64_t steps_after_crash_ = 0;

    std::uint32_t registers_ = 0;
    std::uint32_t snapshots_ = 0;
};

}  // namespace confree::check::detail
