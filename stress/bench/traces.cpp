// GLB and LUB of two long traces, at ten times the length too.
#include <confree/check/random.hpp>
#include <confree/trace.hpp>

#include <benchmark/benchmark.h>

#include <utility>
#include <vector>

namespace {

/// Letters conflict with their neighbours.
struct Chain {
    bool operator()(int a, int b) const { return a - b == 1 || b - a == 1; }
};
using Trace = confree::Trace<int, Chain>;

/// Compatible and incomparable: they share nine tenths, in different representatives.
std::pair<Trace, Trace> traces(std::size_t length, int letters) {
    confree::check::Random random(1);
    std::vector<int> x(length * 9 / 10);
    for (int& op : x) op = static_cast<int>(random.below(letters));
    std::vector<int> y = x;
    for (std::size_t swaps = 0; swaps < 100 * length; ++swaps) {
        const std::size_t at = random.below(y.size() - 1);
        if (!Chain()(y[at], y[at + 1])) std::swap(y[at], y[at + 1]);
    }
    x.resize(length, 0);
    y.resize(length, letters - 1);
    return {Trace(x), Trace(y)};
}

void trace_glb(benchmark::State& state) {
    const auto [x, y] = traces(state.range(0), static_cast<int>(state.range(1)));
    for ([[maybe_unused]] auto turn : state) benchmark::DoNotOptimize(glb(x, y));
}

void trace_lub(benchmark::State& state) {
    const auto [x, y] = traces(state.range(0), static_cast<int>(state.range(1)));
    if (!compatible(x, y)) state.SkipWithError("the traces have no LUB");
    for ([[maybe_unused]] auto turn : state) benchmark::DoNotOptimize(lub(x, y));
}

void sizes(benchmark::internal::Benchmark* measure) {
    measure->ArgNames({"length", "letters"})->Unit(benchmark::kMicrosecond);
    measure->ArgsProduct({{1000, 10'000}, {8}})->Args({1000, 1000});
}

BENCHMARK(trace_glb)->Apply(sizes);
BENCHMARK(trace_lub)->Apply(sizes);

}  // namespace
