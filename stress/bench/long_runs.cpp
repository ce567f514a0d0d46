// Each workload at two sizes, to show that the cost of a run grows no faster than its length.
#include <benchmark/benchmark.h>
#include <confree/check/explore.hpp>
#include <confree/check/library_suite.hpp>
#include <confree/check/runner.hpp>

#include <string>

#include "../../props/tests/check/search/long_workloads.hpp"

namespace {

using namespace confree::check;
using workloads::Body;

void sampled(benchmark::State& state, Body body) {
    const Case input = workloads::two_processes(body, static_cast<int>(state.range(0)));
    for ([[maybe_unused]] auto turn : state) {
        if (explore(input, {.runs = 24}).executions != 24) state.SkipWithError("it ended early");
    }
}

void exhausted(benchmark::State& state, Body body, MemoryModel model) {
    Case input = workloads::two_processes(body, static_cast<int>(state.range(0)));
    input.set_memory(model);
    for ([[maybe_unused]] auto turn : state) {
        const auto found = explore(input, {.strategy = Strategy::exhaustive, .runs = 100});
        if (!found.complete) state.SkipWithError("the search did not complete");
    }
}

void replayed(benchmark::State& state, const Case& input) {
    for ([[maybe_unused]] auto turn : state) {
        if (run(input).verdict() != Verdict::ok) state.SkipWithError("the run did not pass");
    }
}

/// p1 runs to its end, and then each load of p2 asks for the oldest store.
void stale_loads(benchmark::State& state, Body body) {
    const auto size = static_cast<std::uint32_t>(state.range(0));
    Case input = workloads::two_processes(body, static_cast<int>(size));
    input.schedule = {{{0}, 4 * size}, {{1, Move::Kind::step, Move::oldest}, 4 * size}};
    replayed(state, input);
}

void pushes(benchmark::State& state, const std::string& target) {
    replayed(state, parse_case("confree 1\ntarget " + target + "\nobject queue\np1 push_1*" +
                                   std::to_string(state.range(0)),
                               library_suite()));
}

void at_two_sizes(benchmark::internal::Benchmark* measure) {
    measure->Arg(3'000)->Arg(30'000)->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(sampled, seq_cst_fences, workloads::fenced_turns)->Apply(at_two_sizes);
BENCHMARK_CAPTURE(sampled, relaxed_accesses, workloads::relaxed_turns)->Apply(at_two_sizes);
BENCHMARK_CAPTURE(exhausted, cpp, workloads::own_stores, MemoryModel::cpp)->Apply(at_two_sizes);
BENCHMARK_CAPTURE(exhausted, sequential, workloads::own_stores, MemoryModel::sequential)
    ->Apply(at_two_sizes);
BENCHMARK_CAPTURE(stale_loads, seq_cst, workloads::seq_cst_turns)->Apply(at_two_sizes);
BENCHMARK_CAPTURE(stale_loads, seq_cst_fences, workloads::fenced_turns)->Apply(at_two_sizes);
BENCHMARK_CAPTURE(stale_loads, relaxed, workloads::relaxed_turns)->Apply(at_two_sizes);
BENCHMARK_CAPTURE(stale_loads, polling, workloads::fenced_polls)->Apply(at_two_sizes);
BENCHMARK_CAPTURE(exhausted, frame_of_1_KiB, workloads::spin_over<1>, MemoryModel::cpp)
    ->Arg(1)
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(exhausted, frame_of_200_KiB, workloads::spin_over<200>, MemoryModel::cpp)
    ->Arg(1)
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(pushes, bounded, "bounded")
    ->Arg(10'000)
    ->Arg(100'000)
    ->Unit(benchmark::kMillisecond);

}  // namespace
