#include "library_suite.hpp"

#include <confree/check/harness/objects/relation.hpp>
#include <confree/commit_adopt.hpp>
#include <confree/paper/constructions/bounded_target.hpp>
#include <confree/paper/constructions/construction_target.hpp>
#include <confree/paper/constructions/construction_traces.hpp>
#include <confree/paper/gca/gca_target.hpp>
#include <confree/paper/snapshots/snapshot_target.hpp>
#include <confree/paper/traces/trace_target.hpp>

namespace confree::check {
namespace {

using StepBound = std::uint64_t (*)(std::uint64_t processes, StepSize);

/// Gives a wait-free primitive the exact step bound that its header in lib/ states. It also lets
/// the target's generated cases use every memory model, and be large.
Target with_step_bound(Target target, StepBound steps) {
    target.store_buffers = target.cpp_memory = true;
    target.large = {.processes = 20, .operations = 48};
    target.bounds = [steps](std::size_t n, StepSize size) { return Bounds{steps(n, size), 1, 1}; };
    return target;
}

std::uint64_t one_shot_scan(std::uint64_t n, StepSize /*size*/) { return n * (n + 1) / 2; }

std::uint64_t multi_shot_write(std::uint64_t n, StepSize /*size*/) { return n * (n + 2) + 1; }

std::uint64_t proposal(std::uint64_t n, StepSize size) {
    return size == StepSize::paper ? 4 : 2 + 2 * one_shot_scan(n, size);
}

}  // namespace

Suite construction_suite(const Model& model) {
    return {relation_target(model), weak_target(model), helping_target(model),
            bounded_target(model)};
}

Suite library_suite() {
    using Number = std::uint32_t;
    Suite suite{
        trace_target<LetterTrace>("trace"),
        with_step_bound(gca_target<Gca<LetterTrace, Memory>>("gca"), proposal),
        with_step_bound(commit_adopt_target<CommitAdopt<Letter, Memory>>("commit-adopt"), proposal),
        with_step_bound(snapshot_target<Snapshot<Number, Memory>>("snapshot"), multi_shot_write),
        with_step_bound(
            snapshot_target<OneShotSnapshot<Number, Memory>>("one-shot-snapshot", Writes::once),
            one_shot_scan)};
    for (const Model& model : example_models()) {
        const Suite constructions = construction_suite(model);
        for (const auto& target : constructions.targets()) suite.add(*target);
    }
    for (const char* object : {"counter", "queue"}) {
        suite.add(bounded_defaults_target(example_model(object)));
    }
    suite.add(detail::scarce_paper_target(false));
    suite.add(detail::scarce_paper_target(true));
    suite.add(detail::scarce_bounded_target());
    suite.add(detail::command_trace_target());
    suite.add(detail::frontier_target());
    for (const Model& model : detail::reading_models())
        suite.add(detail::reading_target(bounded_target(model)));
    return suite;
}

}  // namespace confree::check
