// How soon the guided search finds the hardest seeded bugs, and how small it makes them.
#include <benchmark/benchmark.h>
#include <confree/check/explore.hpp>
#include <confree/check/shrink.hpp>
#include <confree/paper/suite/mutants.hpp>

#include <algorithm>
#include <string>
#include <vector>

namespace {

using namespace confree::check;

constexpr std::uint64_t seeds = 9;
constexpr std::uint64_t most_runs = 400'000;

const Suite& suite() {
    static const Suite all = confree::mutants::full_suite();
    return all;
}

void summarise(benchmark::State& state, const std::string& name, std::vector<double> values) {
    std::ranges::sort(values);
    state.counters["median_" + name] = values[values.size() / 2];
    state.counters["most_" + name] = values.back();
}

/// The search was tuned on these bugs, so this only shows whether it has got worse at them.
void runs_to_kill(benchmark::State& state, const char* name) {
    const auto& target = *std::ranges::find(suite().targets(), name, &Target::mutant);
    for ([[maybe_unused]] auto turn : state) {
        std::vector<double> runs;
        for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
            const auto found = hunt(target, {.seed = seed,
                                             .runs = most_runs,
                                             .crashes = limits::processes,
                                             .property = target->breaks});
            if (!found.failure) return state.SkipWithError("the bug has survived");
            runs.push_back(static_cast<double>(found.executions));
        }
        summarise(state, "runs", runs);
    }
}

void wrong_ticket(benchmark::State& state) {
    const Case input = parse_case(
        "confree 1\ntarget helping\nobject counter\nmutant reenter-round\n"
        "p1 next*3\np2 next*3\np3 next*3",
        suite());
    for ([[maybe_unused]] auto turn : state) {
        std::vector<double> calls;
        std::vector<double> entries;
        for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
            const auto found =
                explore(input, {.seed = seed, .runs = most_runs, .property = "linearizability"});
            if (!found.failure) return state.SkipWithError("the bug has survived");
            const Case small = shrink(*found.failure, "linearizability");
            calls.push_back(static_cast<double>(small.operations()));
            entries.push_back(static_cast<double>(small.schedule.size()));
        }
        summarise(state, "calls", calls);
        summarise(state, "schedule_entries", entries);
    }
}

void once(benchmark::internal::Benchmark* measure) {
    measure->Iterations(1)->Unit(benchmark::kSecond);
}

BENCHMARK_CAPTURE(runs_to_kill, relaxed_word, "relaxed-word")->Apply(once);
BENCHMARK_CAPTURE(runs_to_kill, relaxed_shape, "relaxed-shape")->Apply(once);
BENCHMARK_CAPTURE(runs_to_kill, return_before_published, "return-before-published")->Apply(once);
BENCHMARK_CAPTURE(runs_to_kill, help_in_batches, "help-in-batches")->Apply(once);
BENCHMARK(wrong_ticket)->Apply(once);

}  // namespace
