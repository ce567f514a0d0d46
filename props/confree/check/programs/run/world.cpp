#include "world.hpp"

#include <fmt/format.h>
#include <confree/check/base/random.hpp>
#include <confree/check/base/text_file.hpp>

#include <cstring>

namespace confree::check::detail {

namespace {

/// Noting a larger one takes far longer than making it, and that time is not the program's.
constexpr std::size_t small_access = 256;

}  // namespace

World::World(const Image& loaded, std::string_view file, Subject what)
    : image(loaded), places(file, loaded.bias()), subject_(what) {}

void World::reset(std::size_t processes) {
    if (!objects()) {
        image.restore();
        heap.reset(started_);
    }
    started_ = objects() ? processes : limits::processes;  // Until a program's run has ended well.
    shadow.reset();
    pace.reset(!objects());
    wording.reset();
    run = {};
    run.alone = !objects();
    run.clock.unseen = true;
    for (std::size_t p = 0; p < processes; ++p) {
        threads[p] = {static_cast<std::uint8_t>(p)};
        pace.start(p);
    }
    simulator.narrator.glossary = &wording;
    idle = false;
}

void World::finish(Execution& execution) {
    started_ = thread_count();
    idle = true;
    if (!run.refusal.empty()) throw InputError(run.refusal);
    if (!objects()) judge_end(execution);
    execution.plain = true;
    if (!run.race) return;
    // What ended the run comes first, so that the shrinker keeps it.
    std::erase_if(execution.violations,
                  [](const Violation& v) { return v.property == "data-race"; });
    execution.violations.push_back(std::move(*run.race));
}

void World::judge_end(Execution& execution) {
    for (CallRecord& call : execution.calls) call.result = "null";
    execution.printed.swap(run.output);
    bool faulted = false;
    for (Violation& found : execution.violations) {
        if (found.property == "data-race") continue;
        faulted = true;
        if (run.halted || found.steps.empty()) continue;
        const Place last = threads[execution.steps[found.steps.front()].process].place;
        if (const auto at = places.at(last); !at.empty())
            found.witness += " It was last seen" + at + ".";
    }
    if (faulted || execution.exhausted) return;
    execution.exited = run.exited_at || pace.live() == 0;
    if (!execution.exited) report(execution.violations, wording.deadlock());
}

void World::halt() {
    run.halted = true;
    simulator.halt();
}

void World::fail(const std::string& property, const std::string& deed) {
    Execution& execution = simulator.execution();
    report(execution.violations,
           {property, fmt::format("p{} {}.", me().id + 1, deed), {execution.steps.size() - 1}});
    halt();
}

void World::refuse(const std::string& what) {
    const auto at = places.at(places.capture(me().id));
    run.refusal =
        fmt::format("the program cannot be simulated:{}{} it {}", at, at.empty() ? "" : ",", what);
    halt();
}

void World::used_after_free(std::uintptr_t address) {
    const auto around = [&](const Heap::Block& block) {
        return address - block.address < block.size;
    };
    fail("use-after-free",
         wording.use_after_free("used", objects() ? *std::ranges::find_if(quarantine, around)
                                                  : *heap.block_at(address)));
}

// The compiled part of the standard library frees what it counts with atomics that no hook sees. It
// is the code without source lines, if there are any. `operator delete` mostly leaves no frame.
bool World::called_by_library() {
    return !places.has_source(caller) && !image.in_operator_delete(caller) &&
           places.has_source(reinterpret_cast<const void*>(image.main()));
}

void World::race(const Shadow::Conflict& conflict, Footprint now, bool frees) {
    if (run.race || image.in_library_cache(conflict.address)) return;
    if (frees && called_by_library()) return;
    const int kept = errno;
    run.race = wording.race(conflict, now, frees);
    errno = kept;
    // The simulator then shows which edge of happens-before is missing.
    const Footprint& old = conflict.earlier;
    simulator.races.compare({old.thread, old.time, Touch::write, old.step},
                            {now.thread, now.time, Touch::write, now.step}, clock(), 0);
}

// All that `main` does alone happens before all that the others do.
void World::note(std::uintptr_t address, std::size_t size, Footprint access) {
    require_alive(address);
    if (run.alone) return;
    if (const auto conflict = shadow.touch(address, size, access, clock()))
        race(*conflict, access, false);
}

bool World::settled(std::uintptr_t address, std::size_t size) {
    return !shadow.probe(address, size, footprint(Use::write), clock(), false);
}

// Unless it races, a plain access comes after every store, and a plain write before every later
// access. So it can read the newest value, and the next atomic access can begin a new cell.
void World::retire(std::uintptr_t address, std::size_t size, Use use) {
    if (!shadow.has_locations()) return;
    shadow.sift(address, size, [&](Location& location) {
        if (location.was_buffered && location.size <= sizeof(location.bits)) {
            simulator.memory.drain(me().id);
            void* memory = reinterpret_cast<void*>(location.address);
            if (std::memcmp(memory, &location.mirrored, location.size) == 0)
                std::memcpy(memory, &(location.mirrored = location.bits), location.size);
        }
        return use == Use::write && location.role != Location::Role::waiters;
    });
}

void World::touch(const volatile void* pointer, std::size_t size, Use use) {
    constexpr std::uint64_t most_in_a_row = 100'000;
    constexpr std::uint64_t most_interruptions = 1000;
    if (idle || pointer == errno_ || size == 0) return;
    // A loop on plain memory must let the thread run that it races with.
    if (++run.plain_in_a_row > most_in_a_row && !objects()) [[unlikely]] {
        if (++run.interruptions > most_interruptions) {
            simulator.execution().give_up(
                fmt::format("The run was stopped at the limit of {} plain accesses in long loops.",
                            most_interruptions * most_in_a_row));
            halt();
        }
        pace.yield(me().id);
        run.unstepped = UINT64_MAX / 2;
        pause();
        say([] { return std::string("is interrupted"); });
    }
    const auto address = reinterpret_cast<std::uintptr_t>(pointer);
    const Watchdog::OwnWork own_work(size > small_access);
    note(address, size, footprint(use));
    if (use == Use::write || (use == Use::read && simulator.store_buffers()))
        retire(address, size, use);
    if (use == Use::write && !simulator.current().fiber.on_stack(address)) {
        pace.changed();
    } else {
        pace.touched(me().id);
    }
}

void World::forget(const Heap::Block& block) {
    const Watchdog::OwnWork own_work(block.size > small_access);
    const Footprint now = footprint(Use::write);
    if (const auto conflict = shadow.probe(block.address, block.size, now, clock(), true))
        race(*conflict, now, true);
    retire(block.address, block.size, Use::write);
}

void World::unlearn(std::uintptr_t address, std::size_t size) {
    const Watchdog::OwnWork own_work(size > small_access);
    shadow.probe(address, size, footprint(Use::write), clock(), true);
    retire(address, size, Use::write);
}

// While `main` is alone there is nothing to schedule, unless it spins or blocks.
bool World::skips(Location* location) {
    constexpr std::uint64_t most_unstepped = 100'000;
    if (idle) return stepped_ = false, true;
    stepped_ = !run.alone || (location != nullptr && location->stepped) ||
               ++run.unstepped > most_unstepped;
    if (stepped_ && location != nullptr) location->stepped = true;
    return !stepped_;
}

template <class Take>
void World::step(const Take& take) {
    constexpr std::size_t steps_after_exit = 1000;
    Execution& execution = simulator.execution();
    if (const ProcessSet spinners = pace.livelocked(); spinners != 0) [[unlikely]] {
        if (!run.exited_at) report(execution.violations, wording.livelock(spinners));
        halt();
    }
    // The threads that outlive `main` go on for a while, as they could before its very last moment.
    if (run.exited_at && execution.steps.size() > *run.exited_at + steps_after_exit) [[unlikely]] {
        if (simulator.exhaustive())
            execution.give_up("A thread was still at work long after main.");
        halt();
    }
    const std::size_t thread = me().id;
    const int kept = errno;
    const void* const from = caller;
    const std::uint64_t site = mix(reinterpret_cast<std::uintptr_t>(from) - image.bias());
    simulator.current().site = static_cast<std::uint8_t>(1 + site % 255);
    pace.before_step(thread);
    const std::uint64_t deed = take();
    if (narrating()) wording.locate_step(threads[thread].place);
    pace.after_step(thread, mix(site, deed));
    threads[thread].wait.reset();
    run.plain_in_a_row = 0;
    stepped_ = true;
    caller = from;
    errno = kept;
}

void World::wrote(Location& location) {
    location.changed_at = simulator.execution().steps.size() - 1;
    wake(std::exchange(location.blocked, 0));
}

Updated World::update(Location& location, const Request& request) {
    const Manner manner = request.manner;
    location.stepped = location.stepped || manner.fallible();
    Updated done{location.bits, false};
    if (skips(&location)) {
        done.wrote = request.writes(done.old);
        if (done.wrote) location.bits = request.written(done.old);
        return done;
    }
    step([&] {
        done = manner.kind == Manner::Kind::load
                   ? Updated{load(location, manner.failure), false}
                   : detail::update(location, manner, request.modify, request.operand,
                                    request.expected);
        return location.address + mix(location.unseen ? 0 : done.old);
    });
    if (done.wrote && request.written(done.old) != done.old) wrote(location);
    return done;
}

void World::store(Location& location, std::uint64_t bits, Order order) {
    if (skips(&location)) {
        location.bits = bits;
        return;
    }
    step([&] {
        detail::store(location, bits, order);
        return location.address;
    });
}

void World::fence(Order order) {
    stepped_ = false;
    if (order == Order::relaxed || skips(nullptr)) return;
    step([&] { return detail::fence(order), 0; });
}

void World::pause() {
    if (!skips(nullptr)) step([&] { return simulator.pause(), 0; });
}

void World::follow(const Simulator::Mark& mark) {
    step([&] { return simulator.follow(mark), 0; });
    pace.changed();
}

bool World::choose() {
    return !update(me().choices, {{Manner::Kind::choice, Order::relaxed, Order::relaxed}}).wrote;
}

void World::block(const Wait& wait, std::uint64_t seen) {
    ProgramThread& self = me();
    Position& position = simulator.position();
    self.wait = wait;
    if (wait.location != nullptr) {
        // Code that has promised not to wait must be seen to, so no search may fold that.
        if (simulator.blocks()) position.retrying |= only(self.id);
        wait.location->stepped = true;
        // What it has read may have been stale. In an object a wait takes steps, for the bounds to
        // count.
        if (wait.location->bits != seen || objects()) return;
        wait.location->blocked |= only(self.id);
    }
    position.runnable &= ~only(self.id);
}

void World::wake(ProcessSet sleepers) { simulator.position().runnable |= sleepers; }

void World::locate() {
    if (!told()) return;
    const int kept = errno;
    simulator.narrator.add(places.aside(me().place));
    errno = kept;
}

}  // namespace confree::check::detail
