#include "stepper.hpp"

#include <fmt/format.h>
#include <confree/check/base/random.hpp>
#include <confree/check/simulator/accesses.hpp>

#include <array>

#include "world.hpp"

namespace confree::check::detail {

// While a thread is alone there is nothing to schedule, unless it spins or blocks. Once a cell has
// had a step, the memory model knows it, and must see all its accesses.
bool Stepper::needs_step(Location* location) {
    took_step_ =
        !world_.idle && (!world_.process.alone || (location != nullptr && location->stepped) ||
                         ++accesses_without_steps_ > thresholds::accesses_without_steps);
    if (took_step_ && location != nullptr) location->stepped = true;
    return took_step_;
}

// Compiled code changes memory that no hook sees, as `istream::ignore` does. So threads that seem
// to spin are in a livelock only once all of memory is as it was when they seemed so before.
bool Stepper::memory_repeats() {
    const Watchdog::EngineWork engine_work;
    const std::uint64_t memory = mix(world_.image.hash(), world_.memory.heap.hash());
    return !suspected_livelocks_.insert(mix(world_.liveness().quiet_since(), memory)).second;
}

void Stepper::halt_if_over() {
    Execution& execution = world_.simulator.execution();
    const auto& exited_at = world_.process.exited_at;
    if (const ProcessSet spinners = world_.liveness().livelocked();
        spinners != 0 && memory_repeats()) [[unlikely]] {
        if (!exited_at) report(execution.violations, world_.wording.livelock(spinners));
        world_.halt();
    }
    if (exited_at && execution.steps.size() > *exited_at + thresholds::steps_after_exit)
        [[unlikely]] {
        if (world_.simulator.folds_spins())
            execution.give_up("A thread was still at work long after main.");
        world_.halt();
    }
}

/// `take` takes the step, and returns a hash of what it saw.
template <class Take>
void Stepper::step(const Take& take) {
    halt_if_over();
    Simulator& simulator = world_.simulator;
    const std::size_t thread = simulator.current().id;
    // Other threads run during the step, and overwrite these two and the locale.
    const int kept_errno = errno;
    const Caller caller = world_.caller;
    world_.memory.stacks.note_stack_pointer(thread, caller.stack);
    const std::uint64_t site =
        mix(reinterpret_cast<std::uintptr_t>(caller.code) - world_.image.bias());
    simulator.current().site = static_cast<std::uint8_t>(1 + site % 255);
    world_.liveness().before_step(thread);
    const std::uint64_t seen = take();
    if (world_.narrating()) world_.wording.locate_step(world_.threads[thread].place);
    simulator.threads().set_retrying(thread, false);
    world_.liveness().after_step(thread, mix(site, seen));
    plain_accesses_ = 0;
    took_step_ = true;
    world_.caller = caller;
    world_.memory.time_has_moved();
    world_.update_watch();
    world_.use_locale(world_.threads[thread].locale);
    errno = kept_errno;
}

Updated Stepper::update(Location& location, const Request& request) {
    const Manner manner = request.manner;
    location.stepped = location.stepped || manner.may_fail_spuriously();
    Updated done{location.bits, false};
    if (!needs_step(&location)) {
        done.wrote = request.writes(done.old);
        if (done.wrote) location.bits = request.written(done.old);
        return done;
    }
    Threads& threads = world_.simulator.threads();
    const std::size_t thread = world_.simulator.current().id;
    const bool offers = manner.kind == Manner::Kind::optional;
    if (offers) threads.offer(thread, 2);
    step([&] {
        done = manner.kind == Manner::Kind::load
                   ? Updated{load(location, manner.failure), false}
                   : detail::update(location, manner, request.modify, request.operand,
                                    request.expected);
        return location.address + mix(location.ticks ? 0 : done.old);
    });
    if (offers) threads.offer(thread, 0);
    if (done.wrote && request.written(done.old) != done.old) {
        location.changed_at = world_.simulator.execution().steps.size() - 1;
        threads.wake(location);
    }
    return done;
}

void Stepper::store(Location& location, std::uint64_t bits, Order order) {
    if (!needs_step(&location)) {
        location.bits = bits;
        return;
    }
    step([&] {
        detail::store(location, bits, order);
        return location.address;
    });
}

void Stepper::fence(Order order) {
    took_step_ = false;
    if (order == Order::relaxed || !needs_step(nullptr)) return;
    step([&] {
        detail::fence(order);
        return 0;
    });
}

void Stepper::yield() {
    world_.liveness().asked_to_yield(world_.me().id);
    if (needs_step(nullptr)) step([&] { return world_.simulator.choose(1); });
}

void Stepper::follow(const SyncPoint& point) {
    step([&] {
        world_.simulator.follow(point);
        return 0;
    });
    world_.liveness().changed();
}

std::size_t Stepper::choose(std::size_t alternatives) {
    const auto one_step = [&](std::size_t offered) {
        std::size_t chosen = 0;
        step([&] {
            chosen = world_.simulator.choose(offered);
            return mix(0);
        });
        return chosen;
    };
    if (world_.revision() > 1) return one_step(alternatives);
    // In revision 1, each step takes the first alternative that is left, or passes over it.
    std::size_t passed = 0;
    while (passed + 1 < alternatives && one_step(2) != 0) {
        ++passed;
        say([] { return std::string("passes over a waiter"); });
    }
    return passed;
}

void Stepper::block(Location& location, std::uint64_t seen, const char* what) {
    Threads& threads = world_.simulator.threads();
    const std::size_t thread = world_.me().id;
    // Code that has promised not to wait must be seen to wait, so no search may fold its retries.
    threads.set_retrying(thread, world_.simulator.setup().may_block);
    location.stepped = true;
    location.what = what;
    // What the thread has read may have been stale. And an object's call waits by trying again and
    // again, so that its step bounds count the wait.
    if (location.bits != seen || !world_.rules.whole_program) return;
    threads.block(thread, std::array<Waitable*, 1>{&location});
}

[[gnu::noinline]] void Stepper::interrupt_loop() {
    plain_accesses_ = 0;
    if (!world_.rules.whole_program) return;  // The watchdog stops a call that takes no step.
    if (++turns_of_plain_accesses_ > thresholds::turns_of_plain_accesses) {
        world_.simulator.execution().give_up(fmt::format(
            "The run was stopped at the limit of {} plain accesses in long loops.",
            thresholds::turns_of_plain_accesses * thresholds::plain_accesses_in_a_turn));
        world_.halt();
    }
    accesses_without_steps_ = thresholds::accesses_without_steps;
    yield();
    say([] { return std::string("is interrupted"); });
}

bool Stepper::is_shown() const { return took_step_ && world_.simulator.narrator().wanted(); }

void Stepper::replace_words(const std::string& text) {
    world_.simulator.narrator().replace(text + world_.places.aside(world_.me().place));
}

void Stepper::locate() {
    if (!is_shown()) return;
    const int kept = errno;
    world_.simulator.narrator().add(world_.places.aside(world_.me().place));
    errno = kept;
}

}  // namespace confree::check::detail
