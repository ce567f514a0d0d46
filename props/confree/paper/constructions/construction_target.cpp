#include "construction_target.hpp"

#include "work_properties.hpp"

namespace confree::check {
namespace {

// docs/progress.md derives these.
Bounds paper_bounds(bool helping, std::uint64_t n, StepSize steps) {
    const std::uint64_t gca = steps == StepSize::paper ? 4 : 4 + 2 * n * (n + 1);
    return {helping ? gca + 2 * n + 1 : gca + n + 1, 3, n + 3};
}

}  // namespace

Target detail::paper_target(bool helping, const Model& model, const MakeImplementation& make) {
    Target target =
        object_target(helping ? "helping" : "weak", model,
                      {helping ? Progress::conflict_free : Progress::weakly_conflict_free},
                      [make, initial = model.initial](std::size_t n) { return make(n, initial); });
    target.default_steps = StepSize::paper;
    target.store_buffers = target.cpp_memory = true;
    target.large = {.processes = 20, .operations = 160};
    target.register_arrays = "SM";
    target.properties.insert(target.properties.end(), {"one-shot", "chain", "conflict-forgetting"});
    if (helping) target.properties.emplace_back("conflict-resolution");
    target.bounds = [helping](std::size_t n, StepSize steps) {
        return paper_bounds(helping, n, steps);
    };
    return target;
}

Target detail::scarce_paper_target(bool helping) {
    namespace lib = confree::detail;
    const auto make =
        helping ? make_probed<HelpingUniversal<Machine, Memory, Probed<lib::HelpingSteps>>>
                : make_probed<WeakUniversal<Machine, Memory, Probed<lib::WeakSteps>>>;
    Target target = paper_target(
        helping, scarce_model(),
        [make](std::size_t n, const Machine& initial) { return metered(make(n, initial), n, 0); });
    target.properties.emplace_back("cost");
    return target;
}

void detail::judge_rounds(RoundLog<Machine>& log, Execution& execution) {
    check_one_shot(execution.rounds, execution.violations);
    check_chain(log, execution.rounds, execution.violations);
}

std::vector<ProcessId> detail::committed_order(const RoundLog<Machine>& log) {
    const RoundOutput<Machine>* latest = nullptr;
    for (const auto& output : log) {
        if (output.outcome.committed && (!latest || output.round > latest->round)) latest = &output;
    }
    std::vector<ProcessId> order;
    if (latest == nullptr) return order;
    for (const auto* command : commands_of(latest->outcome.value))
        order.push_back(command->process);
    return order;
}

Target weak_target(const Model& model) { return weak_target<confree::detail::WeakSteps>(model); }

Target helping_target(const Model& model) {
    return helping_target<confree::detail::HelpingSteps>(model);
}

}  // namespace confree::check
