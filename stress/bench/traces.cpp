// GLB and LUB of two long traces, at ten times the length too.
#include <benchmark/benchmark.h>
#include <confree/check/random.hpp>
#include <confree/trace.hpp>

#include <utility>
#include <vector>

namespace {

/// Letters conflict with their neighbours.
struct Chain {
    bool operator()(int a, int b) const { return a - b == 1 || b - a == 1; }
};
using Trace = confree::Trace<int, Chain>;

/// Compatible and incomparable: they share nine tenths, in different representatives.
std::pair<Trace, Trace> traces(std::size_t length, int letters, confree::check::Random& random) {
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

/// It goes round pairs of one total length, so that a short one is not learnt by heart by the
/// branch predictor.
template <class Bound>
void measure_bound(benchmark::State& state, const Bound& bound) {
    confree::check::Random random(1);
    std::vector<std::pair<Trace, Trace>> pairs(100'000 / state.range(0));
    for (auto& pair : pairs) {
        pair = traces(state.range(0), static_cast<int>(state.range(1)), random);
        if (!compatible(pair.first, pair.second)) state.SkipWithError("the traces have no LUB");
    }
    std::size_t next = 0;
    for ([[maybe_unused]] auto turn : state) {
        const auto& [x, y] = pairs[next++ % pairs.size()];
        benchmark::DoNotOptimize(bound(x, y));
    }
}

void trace_glb(benchmark::State& state) {
    measure_bound(state, [](const Trace& x, const Trace& y) { return glb(x, y); });
}

void trace_lub(benchmark::State& state) {
    measure_bound(state, [](const Trace& x, const Trace& y) { return lub(x, y); });
}

void sizes(benchmark::internal::Benchmark* measure) {
    measure->ArgNames({"length", "letters"})->Unit(benchmark::kMicrosecond);
    measure->ArgsProduct({{1000, 10'000}, {8}})->Args({1000, 1000});
}

BENCHMARK(trace_glb)->Apply(sizes);
BENCHMARK(trace_lub)->Apply(sizes);

}  // namespace
