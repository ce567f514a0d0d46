#include "bounded_target.hpp"

#include <confree/paper/gca/gca_properties.hpp>

#include "work_properties.hpp"

namespace confree::check {
namespace {

/// `Steps` has only static functions, so they find the object of the run here.
detail::BoundedImplementation*& current_run() {
    return run_local<detail::BoundedImplementation*>();
}

// docs/universal.md derives these: the steps of one turn, then the turns of a call.
Bounds bounded_bounds(std::uint64_t n, bool backs_off, bool reads) {
    return {3 * n * n + (backs_off ? 18 : 16) * n + 11, 5, 7 * n + (reads ? 2 : 1), 6};
}

}  // namespace

namespace detail {

BoundedImplementation::BoundedImplementation(std::size_t processes)
    : log_(processes), sizes_given_(1000 * processes) {
    current_run() = this;
}

std::size_t BoundedImplementation::made_up_size() {
    return mix(++current_run()->sizes_given_) % 8192;
}

std::string BoundedImplementation::invoke(ProcessId self, const Machine::Op& op) {
    log_.calls[self].push_back(op);
    return call(self, op);
}

void BoundedImplementation::enter(ShortTrace brought, std::uint64_t round,
                                  std::vector<std::uint32_t> input) {
    const std::size_t self = brought.process;
    current_run()->log_.passages[self].push_back(
        {{self, round, false, brought.prefix, std::move(input)}});
    current_run()->log_.outputs.push_back(std::move(brought));
    enter_round(round);
}

void BoundedImplementation::leave(ShortTrace output, std::array<ProcessSet, 2> scans) {
    leave_round(output.committed);
    if (auto& passages = current_run()->log_.passages[output.process]; !passages.empty()) {
        passages.back().output = current_run()->log_.outputs.size();
        passages.back().scans = scans;
    }
    current_run()->log_.outputs.push_back(std::move(output));
}

void BoundedImplementation::read_after(std::uint64_t commands) {
    const std::size_t self = running_process().value_or(0);
    current_run()->log_.calls[self].pop_back();
    current_run()->log_.reads.push_back({self, commands});
}

std::vector<ProcessId> BoundedImplementation::order(const Execution& execution) {
    auto [violations, order] = check_rounds(log_, execution);
    violations_ = std::move(violations);
    return std::move(order);
}

void BoundedImplementation::judge(Execution& execution) {
    for (Violation& found : violations_) report(execution.violations, std::move(found));
}

Target bounded_target(const Model& model, const MakeBounded& make) {
    Target target =
        object_target("bounded", model, {Progress::conflict_free},
                      [make, initial = model.initial](std::size_t n) { return make(n, initial); });
    target.paper_steps = false;
    target.store_buffers = target.cpp_memory = true;
    target.properties.insert(
        target.properties.end(),
        {"one-shot", "chain", "containment", "conflict-forgetting", "conflict-resolution"});
    for (const auto& property : gca_properties) target.properties.emplace_back(property.name);
    target.bounds = [reads = model.operations->has_reads()](std::size_t n, StepSize) {
        return bounded_bounds(n, false, reads);
    };
    target.large = {.processes = 20};
    return target;
}

Target reading_target(Target bounded) {
    bounded.name = "bounded-reads";
    return bounded;
}

Target scarce_bounded_target() {
    const auto make = bounded_maker<TinySteps, NoBackoff>(scarce_model());
    Target target = bounded_target(scarce_model(), [make](std::size_t n, const Machine& initial) {
        return metered(make(n, initial), n, 1);
    });
    target.properties.emplace_back("cost");
    // A call first completes the one that failed before it.
    target.bounds = [](std::size_t n, StepSize) {
        Bounds twice = bounded_bounds(n, false, false);
        twice.solo_rounds *= 2;
        twice.contended_rounds *= 2;
        return twice;
    };
    return target;
}

}  // namespace detail

Target bounded_target(const Model& model) { return bounded_target<TinySteps>(model); }

Target bounded_defaults_target(const Model& model) {
    // A log reaches back 128 commands, and two logs place a command at most 64 apart.
    constexpr std::size_t commands_per_checkpoint = 64;
    const auto make = detail::bounded_maker<detail::DefaultSteps, Backoff>(model);
    Target target = detail::bounded_target(model, [make](std::size_t n, const Machine& initial) {
        return detail::metered(make(n, initial), n, commands_per_checkpoint);
    });
    target.name = "bounded-defaults";
    target.properties.emplace_back("cost");
    target.bounds = [reads = model.operations->has_reads()](std::size_t n, StepSize) {
        return bounded_bounds(n, true, reads);
    };
    target.large = {.processes = 20, .operations = 800, .odds = 6};
    return target;
}

}  // namespace confree::check
