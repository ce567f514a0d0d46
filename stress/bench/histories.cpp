// The linearizability checker on short, stressed, long and recorded histories.
#include <benchmark/benchmark.h>
#include <malloc.h>
#include <confree/check/history_file.hpp>
#include <confree/check/linearizability.hpp>
#include <confree/check/random_history.hpp>

#include <cstdlib>
#include <filesystem>

namespace {

namespace fs = std::filesystem;
using namespace confree::check;
using Counter = confree::examples::Counter;
using Cell = confree::examples::Cell<long>;
using Map = confree::examples::Map<long, long>;
using Queue = confree::examples::Queue<long>;

long value_from(std::uint64_t n) { return static_cast<long>(n >> 24); }

Counter::Op operation(const Counter& /*object*/, std::uint64_t n) {
    return static_cast<Counter::Op>(n % 4);
}
Cell::Op operation(const Cell& /*object*/, std::uint64_t n) {
    return n % 2 == 0 ? Cell::read() : Cell::write(value_from(n));
}
Map::Op operation(const Map& /*object*/, std::uint64_t n) {
    const auto key = static_cast<long>(n / 2 % 16);
    return n % 2 == 0 ? Map::get(key) : Map::put(key, value_from(n));
}
Queue::Op operation(const Queue& /*object*/, std::uint64_t n) {
    return n % 2 == 0 ? Queue::pop() : Queue::push(value_from(n));
}

template <class Object>
History<Object> history_of(const HistoryShape& shape, std::uint64_t seed = 1) {
    return random_history(Object{}, shape, seed, [](auto n) { return operation(Object{}, n); });
}

void expect_ok(benchmark::State& state, Verdict verdict) {
    if (verdict != Verdict::ok) state.SkipWithError("the history was not found linearizable");
}

// As the simulator makes them: 3 processes, and a different history each time.
void check_short(benchmark::State& state) {
    std::vector<History<Counter>> histories(1024);
    for (std::size_t seed = 0; seed < histories.size(); ++seed) {
        histories[seed] =
            history_of<Counter>({static_cast<std::size_t>(state.range(0)), 3, 3}, seed);
    }
    std::size_t next = 0;
    for ([[maybe_unused]] auto turn : state) {
        expect_ok(state, linearize(Counter{}, histories[next++ % histories.size()]).verdict);
    }
}
BENCHMARK(check_short)->Arg(3)->Arg(6)->Arg(12);

// As stress tests make them: 16 threads on 2 cores.
template <class Object>
void check_stressed(benchmark::State& state) {
    const auto history = history_of<Object>({10'000, 16, 2, 200});
    for ([[maybe_unused]] auto turn : state) expect_ok(state, linearize(Object{}, history).verdict);
}
BENCHMARK(check_stressed<Counter>)->Unit(benchmark::kMillisecond);
BENCHMARK(check_stressed<Cell>)->Unit(benchmark::kMillisecond);
BENCHMARK(check_stressed<Map>)->Unit(benchmark::kMillisecond);
BENCHMARK(check_stressed<Queue>)->Unit(benchmark::kMillisecond);

// From EDN text, with 4 processes running at once.
template <class Object>
void read_and_check_long(benchmark::State& state) {
    const auto text = to_edn(history_of<Object>({static_cast<std::size_t>(state.range(0)), 4, 4}));
    for ([[maybe_unused]] auto turn : state) {
        // Otherwise only the small size would find its pages already mapped.
        state.PauseTiming();
        malloc_trim(0);
        state.ResumeTiming();
        expect_ok(state, CheckedHistory::of_text(text, model_name<Object>).verdict());
    }
    state.SetItemsProcessed(state.iterations() * state.range(0));
}
BENCHMARK(read_and_check_long<Cell>)->Arg(100'000)->Arg(1'000'000)->Unit(benchmark::kMillisecond);
BENCHMARK(read_and_check_long<Queue>)->Arg(100'000)->Arg(1'000'000)->Unit(benchmark::kMillisecond);

// Other people's files are not part of the project; docs/measurements.md says where they are from.
fs::path public_histories() {
    const char* folder = std::getenv("CONFREE_HISTORIES");
    return folder != nullptr ? fs::path(folder) : fs::path("../shared/histories");
}

void check_recorded(benchmark::State& state, const char* model, const fs::path& path) {
    std::vector<fs::path> files{path};
    if (fs::is_directory(path)) files.assign(fs::directory_iterator(path), {});
    for ([[maybe_unused]] auto turn : state) {
        for (const auto& file : files) {
            if (CheckedHistory::of_file(file, model).verdict() == Verdict::unknown) {
                state.SkipWithError("the budget ran out");
            }
        }
    }
    state.counters["files"] = static_cast<double>(files.size());
}

[[maybe_unused]] const bool recorded_are_registered = [] {
    for (const auto& [model, name] : {std::pair{"etcd", "etcd"}, {"kv", "kv/c50-ok.txt"}}) {
        const auto path = public_histories() / name;
        if (!fs::exists(path)) continue;
        const auto title = std::string("check_recorded/") + name;
        benchmark::RegisterBenchmark(title.c_str(), check_recorded, model, path)
            ->Unit(benchmark::kMillisecond);
    }
    return true;
}();

}  // namespace
