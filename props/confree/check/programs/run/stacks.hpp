// Which bytes of the threads' stacks hold a local that is alive.
#pragma once

#include <confree/check/simulator/simulator.hpp>

#include <array>
#include <cstdint>
#include <vector>

namespace confree::check::detail {

/// Finds the use of a local whose life has ended.
///
/// What lies below a thread's stack pointer is dead with any compiler. Above it, only confree's
/// pass knows more: it announces the start and the end of each local whose address escapes. Once a
/// frame has returned, its bytes may be reused without a word, by compiled code or by a hook. Such
/// data is never shared, so those bytes stay dead to every thread but their owner.
///
/// For example, `start` gives a new thread the address of its local `job`, and returns. `main` then
/// waits in `join`, whose frame lies where `job` was. `main` may use those bytes, and the new
/// thread may not.
class Stacks {
public:
    /// `all_announced` is whether the pass has compiled all code that could share a local.
    explicit Stacks(bool all_announced) : all_announced_(all_announced) {}

    void reset();
    void begin_thread(std::size_t thread, const Fiber& fiber);
    void end_thread(std::size_t thread) { stacks_[thread].pointer = stacks_[thread].top; }
    /// The thread is about to let others run.
    void note_stack_pointer(std::size_t thread, std::uintptr_t pointer) {
        stacks_[thread].pointer = stacks_[thread].holds(pointer) ? pointer : 0;
    }

    // These ignore an address on a stack of the program's own making.

    void begin_local(std::uintptr_t address, std::size_t size) { mark(address, size, Life::alive); }
    /// Gives whether any other thread has used that stack in this run.
    bool end_local(std::uintptr_t address, std::size_t size);
    void end_frames_below(std::uintptr_t top);

    [[nodiscard]] static bool holds(std::uintptr_t address) {
        return owner_of(address) < limits::processes;
    }
    [[nodiscard]] static std::size_t owner_of(std::uintptr_t address) {
        return (address - Simulator::fixed_stacks) / Simulator::fixed_stack_spacing;
    }
    /// Of an address that `holds`, which that thread uses. `pointer` is its stack pointer.
    bool is_dead(std::uintptr_t address, std::size_t thread, std::uintptr_t pointer) {
        Stack& stack = stacks_[owner_of(address)];
        if (!stack.holds(address)) return false;
        const std::size_t depth = stack.top - 1 - address;
        const Life life = depth < stack.lives.size() ? stack.lives[depth] : Life::unknown;
        const bool own = owner_of(address) == thread;
        stack.is_shared = stack.is_shared || !own;
        if (life == Life::alive || life == Life::out_of_scope) return life != Life::alive;
        if (own) return address < pointer && stack.holds(pointer);
        return address < stack.pointer || (life == Life::returned && all_announced_);
    }

private:
    enum class Life : std::uint8_t { unknown, alive, out_of_scope, returned };

    struct Stack {
        std::uintptr_t top = 0;
        std::size_t size = 0;
        std::uintptr_t pointer = 0;  ///< When its thread last ran.
        std::vector<Life> lives;     ///< Of each byte, from the top down.
        std::size_t marked = 0;      ///< Past so many of those, all are unknown.
        std::size_t in_frames = 0;   ///< Past so many of those, none is in a frame that still runs.
        bool is_shared = false;

        [[nodiscard]] bool holds(std::uintptr_t address) const { return top - 1 - address < size; }
    };

    Stack* stack_around(std::uintptr_t address);
    void mark(std::uintptr_t address, std::size_t size, Life life);

    bool all_announced_;
    std::size_t threads_ = 0;
    std::array<Stack, limits::processes> stacks_;
};

}  // namespace confree::check::detail
