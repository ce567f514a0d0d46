#include "hooks.hpp"

#include <confree/check/base/text_file.hpp>
#include <confree/check/cases/memory_models.hpp>

#include "simulator.hpp"

namespace confree::check {

using detail::Simulator;

bool detail::is_narrated() {
    const Containment* const state = Containment::find();
    return state != nullptr && state->run.input != nullptr &&
           Simulator::of_this_thread().narrator().active();
}

std::optional<std::size_t> detail::running_process() {
    Simulator* simulator = Simulator::running();
    return simulator != nullptr ? std::optional(simulator->current().id) : std::nullopt;
}

detail::RunLocalSlot detail::run_local_slot(const void* key, std::shared_ptr<void> (*make)()) {
    RunContext& context = RunContext::get();
    return {context.part(key, make), context.run};
}

void annotate(std::string_view tag, std::int64_t value) {
    if (const auto process = RunningProcess::current()) {
        Execution& execution = process->execution();
        execution.annotations.push_back({execution.steps.size() - 1, std::string(tag), value});
    }
}

AtomicSection::AtomicSection(std::string_view title)
    : AtomicSection(Access{
          Action::update, static_cast<std::uint8_t>(1 + std::hash<std::string_view>()(title) % 127),
          detail::any_object}) {
    if (narrated_) set_title(printable(title));
}

AtomicSection::AtomicSection(Access access) {
    Simulator* simulator = Simulator::running();
    if (simulator == nullptr || simulator->current().in_section) return;
    detail::SimulatedProcess& me = simulator->current();
    const Case& input = simulator->setup().input;
    // In an execution graph each read must be a step of its own.
    if (input.steps == StepSize::paper && !detail::memory_of(input).has_graph) {
        access.object |= detail::section_bit;
        simulator->step(access);
        me.merges_steps = true;
    }
    me.in_section = outermost_ = true;
    me.site = access.site;
    narrated_ = simulator->narrator().active() && !simulator->unwinding();
}

AtomicSection::~AtomicSection() {
    if (!outermost_) return;
    Simulator& simulator = *Simulator::running();
    detail::SimulatedProcess& me = simulator.current();
    me.site = 0;
    me.in_section = me.merges_steps = false;
    if (narrated_) simulator.narrator().section_title(me.id).clear();
}

// A section that is one step adds its words to that step. Otherwise its title and the value that it
// writes stand before each of its accesses, and the value that it has read stands after the last.

void AtomicSection::set_title(std::string_view title) const {
    if (!narrated_) return;
    Simulator& simulator = *Simulator::running();
    if (!simulator.current().merges_steps) {
        simulator.narrator().section_title(simulator.current().id) = title;
    } else if (simulator.narrator().wanted()) {
        simulator.narrator().add(title);
    }
}

bool AtomicSection::shows_read() const {
    Simulator* simulator = Simulator::running();
    return narrated_ && !simulator->unwinding() && simulator->narrator().wanted();
}

bool AtomicSection::shows_written() const {
    return narrated_ && (!Simulator::running()->current().merges_steps || shows_read());
}

void AtomicSection::show_written(std::string_view value) const {
    if (!shows_written()) return;
    Simulator& simulator = *Simulator::running();
    const std::string words = " ← " + std::string(value);
    if (simulator.current().merges_steps) {
        simulator.narrator().add(words);
    } else {
        simulator.narrator().section_title(simulator.current().id) += words;
    }
}

void AtomicSection::show_read(std::string_view value) const {
    if (!shows_read()) return;
    Simulator& simulator = *Simulator::running();
    simulator.narrator().add(simulator.current().merges_steps ? " → " : ", giving ");
    simulator.narrator().add(value);
}

std::optional<RunningProcess> RunningProcess::current() {
    Simulator* simulator = Simulator::running();
    if (simulator == nullptr || simulator->unwinding()) return std::nullopt;
    return RunningProcess(*simulator, simulator->current().id);
}

const Case& RunningProcess::input() const { return simulator_->setup().input; }

const Bounds& RunningProcess::bounds() const { return simulator_->setup().bounds; }

Execution& RunningProcess::execution() const { return simulator_->execution(); }

CallRecord& RunningProcess::call() const {
    return execution().calls[simulator_->process(id_).call];
}

void RunningProcess::notify_at_next_step() const { simulator_->process(id_).observed = true; }

void RunningProcess::set_steps_alone(std::size_t process, std::uint64_t steps) const {
    if (process < limits::processes) simulator_->process(process).most_steps_alone = steps;
}

}  // namespace confree::check
