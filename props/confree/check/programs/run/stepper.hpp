// The few kinds of step of which all hooks are made.
#pragma once

#include <confree/check/liveness/thresholds.hpp>
#include <confree/check/simulator/memory/shared_memory.hpp>

#include <cerrno>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>

#include "shadow.hpp"

namespace confree::check::detail {

class World;

/// Takes the running thread's steps in the simulator, and tells the liveness monitor of each.
///
/// A lock, a semaphore or a set of waiters is a cell that only updates change. A thread that must
/// wait blocks on that cell, and any update that changes the cell wakes it to try again. So the
/// memory models and the searches know nothing of locks but that an attempt may change nothing.
/// While only one thread exists, its accesses take no step. No function here changes `errno`.
///
/// For example, p2 finds a mutex taken: `update` writes nothing, and p2 calls `block` and then
/// `update` again. That second step is taken only after p1's unlock has changed the cell.
class Stepper {
public:
    explicit Stepper(World& world) : world_(world) {}

    void reset() {
        accesses_without_steps_ = plain_accesses_ = turns_of_plain_accesses_ = 0;
        suspected_livelocks_.clear();
    }

    Updated update(Location& location, const Request& request);
    void store(Location& location, std::uint64_t bits, Order order);
    void fence(Order order);
    /// Lets the others go first, and takes a step that does nothing.
    void yield();
    /// A step that comes after that point of another thread.
    void follow(const SyncPoint& point);
    /// The schedule picks one of so many alternatives, which are at least two. The default is 0.
    std::size_t choose(std::size_t alternatives);

    /// The thread's next step waits until the location no longer holds the value that it has seen.
    /// `what` is the location's name if it has no other, such as "a mutex".
    void block(Location& location, std::uint64_t seen, const char* what);

    /// A loop on plain memory must let the thread run that it races with, so now and then this
    /// yields.
    void before_plain_access() {
        if (++plain_accesses_ > thresholds::plain_accesses_in_a_turn) [[unlikely]] {
            interrupt_loop();
        }
    }

    /// If a report shows the step just taken, it says this of it, with the line of source.
    template <std::invocable Text>
    void say(const Text& text) {
        if (is_shown()) [[unlikely]] {
            const int kept = errno;
            replace_words(text());
            errno = kept;
        }
    }
    /// For a step that the simulator has put into words: adds the line of source.
    void locate();

private:
    [[nodiscard]] bool is_shown() const;
    void replace_words(const std::string& text);
    bool needs_step(Location* location);
    template <class Take>
    void step(const Take& take);
    bool memory_repeats();
    void halt_if_over();
    void interrupt_loop();

    World& world_;
    bool took_step_ = false;  // The last of the functions above did.
    std::uint64_t accesses_without_steps_ = 0;
    std::uint64_t plain_accesses_ = 0;  // Since the last step.
    std::uint64_t turns_of_plain_accesses_ = 0;
    std::set<std::uint64_t> suspected_livelocks_;  // A hash of memory at each.
};

}  // namespace confree::check::detail
