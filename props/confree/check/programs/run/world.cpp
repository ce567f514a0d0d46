#include "world.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>

namespace confree::check::detail {

void World::begin_run(std::size_t processes) {
    liveness_ = &Liveness::of(simulator.setup());
    simulator.memory().start_clocks();
    simulator.narrator().use_source_names(wording);
    memory.reset();
    steps.reset();
    wording.reset();
    process = {};
    process.clock.ticks = true;
    for (Location* cell : {&process.thread_count, &process.clock, &process.standard_output})
        cell->is_bookkeeping = true;
    for (Location& cell : process.generators) cell.is_bookkeeping = true;
    first_threads_ = processes;
    for (std::size_t p = 0; p < processes; ++p) {
        threads[p] = {static_cast<std::uint8_t>(p)};
        memory.stacks.begin_thread(p, simulator.process(p).fiber);
    }
    idle = false;
    update_watch();
}

void World::end_run(Execution& execution) {
    idle = true;
    memory.time_has_moved();
    update_watch();
    liveness_ = &between_runs_;
    use_locale(LC_GLOBAL_LOCALE);
    for (locale_t locale : std::exchange(process.locales, {})) freelocale(locale);
    if (process.has_set_locale) std::setlocale(LC_ALL, "C");
    if (!process.refusal.empty()) throw InputError(process.refusal);
    execution.plain = true;
    if (execution.violations.empty() && !execution.exhausted &&
        !process.undestroyed_mutexes.empty())
        report(execution.violations, process.undestroyed_mutexes.begin()->second);
}

void World::halt() {
    process.halted = true;
    simulator.halt();
}

Violation World::violation(const char* property, const std::string& what) {
    const std::size_t step = simulator.execution().steps.size() - 1;
    return {property, fmt::format("p{} {}.", me().id + 1, what), {step}};
}

void World::fail(const char* property, const std::string& what) {
    report(simulator.execution().violations, violation(property, what));
    halt();
}

void World::refuse(const std::string& what) {
    const auto at = places.at(places.capture(me().id));
    process.refusal =
        fmt::format("the program cannot be simulated:{}{} it {}", at, at.empty() ? "" : ",", what);
    halt();
}

}  // namespace confree::check::detail
