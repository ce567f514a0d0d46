// The simulator and the exhaustive search, on the workloads of the comparisons with Relacy and
// GenMC.
#include <benchmark/benchmark.h>
#include <confree/check/explore.hpp>
#include <confree/check/library_suite.hpp>
#include <confree/check/memory.hpp>

#include <array>
#include <optional>
#include <string>

#include "../../props/tests/check/search/workloads.hpp"

namespace {

using namespace confree::check;

/// Access i of process p goes to cell (p + i) mod 3. Even ones store, and odd ones load.
class Accesses final : public Program {
public:
    Accesses(int each, bool seq_cst) : each_(each), seq_cst_(seq_cst) {}

    void start() override { cells_.emplace(); }

    void call(std::size_t process, std::size_t /*index*/) override {
        const int p = static_cast<int>(process);
        std::uint64_t seen = 0;
        for (int i = 0; i < each_; ++i) {
            auto& cell = (*cells_)[(p + i) % 3];
            if (i % 2 == 0) {
                cell.store(p * each_ + i + 1,
                           seq_cst_ ? std::memory_order_seq_cst : std::memory_order_release);
            } else {
                seen = seen * 64 +
                       cell.load(seq_cst_ ? std::memory_order_seq_cst : std::memory_order_acquire);
            }
        }
        seen_[p] = seen;
    }

    void judge(Execution& execution) override {
        for (auto& made : execution.calls) made.result = std::to_string(seen_[made.process]);
    }

private:
    int each_;
    bool seq_cst_;
    std::optional<std::array<Memory::Atomic<int>, 3>> cells_;
    std::array<std::uint64_t, 3> seen_{};
};

Case accesses(int each, bool seq_cst = true) {
    Target target{.name = "accesses",
                  .operations = std::make_shared<Alphabet>(std::vector<std::string>{"run"}),
                  .default_steps = StepSize::memory};
    target.bind = [=](const Case& /*input*/) { return std::make_unique<Accesses>(each, seq_cst); };
    return parse_case("confree 1\ntarget accesses\np1 run\np2 run\np3 run", {target});
}

/// Gives the time per access. A flush of a store buffer counts with its store.
void sample(benchmark::State& state, MemoryModel model, bool seq_cst, std::uint64_t runs) {
    constexpr int each = 12;
    Case input = accesses(each, seq_cst);
    input.set_memory(model);
    double steps = 0;
    for ([[maybe_unused]] auto turn : state) {
        const auto found = explore(input, {.strategy = Strategy::random, .runs = runs});
        steps += static_cast<double>(found.executions) * 3 * each;
    }
    using benchmark::Counter;
    state.counters["steps"] = {steps, Counter::kIsRate};
    state.counters["step"] = {steps, Counter::kIsRate | Counter::kInvert};
}

void random_schedules(benchmark::State& state) {
    sample(state, MemoryModel::sequential, true, 1'000'000);
}
BENCHMARK(random_schedules)->Unit(benchmark::kMillisecond);

void step(benchmark::State& state, MemoryModel model) {
    sample(state, model, state.range(0) != 0, 100'000);
}
void with_both_orders(benchmark::internal::Benchmark* steps) {
    steps->ArgName("seq_cst")->DenseRange(0, 1)->Unit(benchmark::kMillisecond);
}
BENCHMARK_CAPTURE(step, sequential, MemoryModel::sequential)->Apply(with_both_orders);
BENCHMARK_CAPTURE(step, store_buffer, MemoryModel::store_buffer)->Apply(with_both_orders);
BENCHMARK_CAPTURE(step, cpp, MemoryModel::cpp)->Apply(with_both_orders);

void exhaust(benchmark::State& state, const Case& input) {
    for ([[maybe_unused]] auto turn : state) {
        const auto found = explore(input, {.strategy = Strategy::exhaustive, .runs = UINT64_MAX});
        if (!found.complete) state.SkipWithError("the search did not complete");
        state.counters["executions"] = static_cast<double>(found.executions);
        state.counters["outcomes"] = static_cast<double>(found.outcomes.size());
    }
}

void exhaustive_accesses(benchmark::State& state) { exhaust(state, accesses(4)); }
BENCHMARK(exhaustive_accesses)->Unit(benchmark::kMillisecond);

void exhaustive_gca(benchmark::State& state) {
    std::string text = "confree 1\ntarget gca\nconflicts a-b\np1 a c\np2 b c\np3 c a\n";
    if (state.range(0) == 4) text += "p4 c\n";
    exhaust(state, parse_case(text, library_suite()));
}
BENCHMARK(exhaustive_gca)->Arg(3)->Arg(4)->Unit(benchmark::kMillisecond);

void graphs(benchmark::State& state, workloads::Body body) {
    exhaust(state, workloads::sized(body, static_cast<int>(state.range(0))));
}
BENCHMARK_CAPTURE(graphs, readers, workloads::readers)->Arg(16)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(graphs, adders, workloads::adders)->Arg(8)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(graphs, writers, workloads::writers)->Arg(9)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(graphs, treiber, workloads::treiber)->Arg(3)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(graphs, ring, workloads::ring)->Arg(16)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(graphs, spinlock, workloads::spinlock)->Arg(7)->Unit(benchmark::kMillisecond);

}  // namespace
