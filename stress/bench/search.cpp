// The simulator and the exhaustive search, on the workloads of the comparison with Relacy.
#include <benchmark/benchmark.h>
#include <confree/check/explore.hpp>
#include <confree/check/library_suite.hpp>
#include <confree/check/memory.hpp>

#include <array>
#include <optional>
#include <string>

namespace {

using namespace confree::check;

/// Access i of process p goes to cell (p + i) mod 3. Even ones store, and odd ones load.
class Accesses final : public Program {
public:
    explicit Accesses(int each) : each_(each) {}

    void start() override { cells_.emplace(); }

    void call(std::size_t process, std::size_t /*index*/) override {
        const int p = static_cast<int>(process);
        std::uint64_t seen = 0;
        for (int i = 0; i < each_; ++i) {
            auto& cell = (*cells_)[(p + i) % 3];
            if (i % 2 == 0) {
                cell.store(p * each_ + i + 1);
            } else {
                seen = seen * 64 + cell.load();
            }
        }
        seen_[p] = seen;
    }

    void judge(Execution& execution) override {
        for (auto& made : execution.calls) made.result = std::to_string(seen_[made.process]);
    }

private:
    int each_;
    std::optional<std::array<Memory::Atomic<int>, 3>> cells_;
    std::array<std::uint64_t, 3> seen_{};
};

Case accesses(int each) {
    Target target{.name = "accesses",
                  .operations = std::make_shared<Alphabet>(std::vector<std::string>{"run"}),
                  .default_steps = StepSize::memory};
    target.bind = [each](const Case& /*input*/) { return std::make_unique<Accesses>(each); };
    return parse_case("confree 1\ntarget accesses\np1 run\np2 run\np3 run", {target});
}

void random_schedules(benchmark::State& state) {
    constexpr int each = 12;
    const Case input = accesses(each);
    std::uint64_t executions = 0;
    for ([[maybe_unused]] auto turn : state) {
        executions += explore(input, {.strategy = Strategy::random, .runs = 1'000'000}).executions;
    }
    state.counters["steps"] = {static_cast<double>(executions) * 3 * each,
                               benchmark::Counter::kIsRate};
}
BENCHMARK(random_schedules)->Unit(benchmark::kMillisecond);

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

}  // namespace
