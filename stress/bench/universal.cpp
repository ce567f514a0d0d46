// The constructions beside a mutex, fetch_add and flat combining; see docs/measurements.md.
#include <benchmark/benchmark.h>
#include <malloc.h>
#include <unistd.h>
#include <confree/examples/map.hpp>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <ctime>
#include <fstream>
#include <latch>
#include <numeric>
#include <random>
#include <string>
#include <thread>
#include <vector>

#include "sharing.hpp"

namespace {

using namespace std::chrono_literals;
using namespace sharing;
using Clock = std::chrono::steady_clock;
using Map = confree::examples::Map<long, long>;
using Draw = std::minstd_rand;

// Workloads.

enum class Mix { reading, commuting, mixed, conflicting };

template <Mix mix>
struct CounterCalls {
    using Object = Counter;
    static Counter initial() { return {}; }
    static Counter::Op next(ProcessId /*self*/, Draw& draw) {
        if (mix == Mix::conflicting) return Counter::Op::next;
        return mix == Mix::mixed && draw() % 10 == 0 ? Counter::Op::read : Counter::Op::inc;
    }
};

template <Mix mix, long keys = 1000>
struct MapCalls {
    using Object = Map;
    static Map initial() {
        Map map;
        for (long key = 0; key < keys; ++key) map.entries[key] = 0;
        return map;
    }
    static Map::Op next(ProcessId self, Draw& draw) {
        const auto number = static_cast<long>(draw());
        const long key = number % keys;
        if (mix == Mix::reading) return Map::get(key);
        if (mix == Mix::conflicting) return Map::put(0, number);
        if (mix == Mix::commuting) return Map::put(key / 8 * 8 + static_cast<long>(self), number);
        return draw() % 10 == 0 ? Map::put(key, number) : Map::get(key);
    }
};

// Measurements.

/// Each thread repeats `call` until the time is up, so a starved one shows in its share.
template <class Call>
void race(benchmark::State& state, std::size_t threads, Clock::duration length, const Call& call) {
    for ([[maybe_unused]] auto turn : state) {
        std::vector<double> calls(threads);
        std::atomic<bool> stop = false;
        std::latch ready(static_cast<std::ptrdiff_t>(threads) + 1);
        std::vector<std::jthread> workers;
        for (ProcessId p = 0; p < threads; ++p) {
            workers.emplace_back([&, p] {
                Draw draw(p + 1);
                long made = 0;
                for (ready.arrive_and_wait(); !stop; ++made) call(p, draw);
                calls[p] = static_cast<double>(made);
            });
        }
        const auto cpu_start = static_cast<double>(std::clock());
        const auto start = Clock::now();
        ready.arrive_and_wait();
        std::this_thread::sleep_for(length);
        stop = true;
        workers.clear();
        const double seconds = std::chrono::duration<double>(Clock::now() - start).count();
        const double total = std::accumulate(calls.begin(), calls.end(), 0.0);
        state.SetIterationTime(seconds);
        state.counters["Mcalls/s"] = total / seconds / 1e6;
        state.counters["slowest_share"] = *std::min_element(calls.begin(), calls.end()) / total;
        // Threads that do not overlap make any contended figure look good.
        state.counters["cores"] =
            (static_cast<double>(std::clock()) - cpu_start) / CLOCKS_PER_SEC / seconds;
    }
}

/// The arguments are threads, processes and milliseconds.
template <template <class> class Shared, class Calls>
void throughput(benchmark::State& state) {
    Shared<typename Calls::Object> shared(state.range(1), Calls::initial());
    race(state, state.range(0), 1ms * state.range(2), [&](ProcessId self, Draw& draw) {
        benchmark::DoNotOptimize(shared.invoke(self, Calls::next(self, draw)));
    });
}

/// Times every call, with two readings of the clock included, in buckets of 100 ns.
template <template <class> class Shared, class Calls>
void latency(benchmark::State& state) {
    constexpr std::size_t buckets = 100'000;
    const auto threads = static_cast<std::size_t>(state.range(0));
    Shared<typename Calls::Object> shared(state.range(1), Calls::initial());
    std::vector<long> counts(threads * buckets);
    race(state, threads, 1ms * state.range(2), [&](ProcessId self, Draw& draw) {
        const auto start = Clock::now();
        benchmark::DoNotOptimize(shared.invoke(self, Calls::next(self, draw)));
        const std::size_t bucket = (Clock::now() - start) / 100ns;
        ++counts[self * buckets + std::min(bucket, buckets - 1)];
    });
    long slower = std::accumulate(counts.begin(), counts.end(), 0L) / 1000;
    std::size_t bucket = buckets;
    while (slower >= 0) {
        --bucket;
        for (ProcessId p = 0; p < threads; ++p) slower -= counts[p * buckets + bucket];
    }
    state.counters["p99.9_us"] = static_cast<double>(bucket + 1) / 10;
}

/// A counter whose `apply` holds up one chosen thread.
struct Trap : Counter {
    static inline thread_local std::latch* sprung = nullptr;
    static inline thread_local Clock::duration hold{};

    Result apply(Op op) {
        if (sprung != nullptr) {
            std::exchange(sprung, nullptr)->count_down();
            std::this_thread::sleep_for(hold);
        }
        return Counter::apply(op);
    }
};

/// Like `throughput`, while one more thread sleeps in the middle of a call for all that time.
template <template <class> class Shared>
void stalled(benchmark::State& state) {
    const auto threads = static_cast<std::size_t>(state.range(0));
    const auto length = 1ms * state.range(2);
    Shared<Trap> shared(state.range(1) + 1, Trap{});
    std::latch sprung(1);
    const std::jthread sleeper([&] {
        Trap::sprung = &sprung;
        Trap::hold = length + 20ms;
        shared.invoke(threads, Counter::Op::inc);
    });
    sprung.wait();
    race(state, threads, length,
         [&](ProcessId self, Draw& /*draw*/) { shared.invoke(self, Counter::Op::inc); });
}

double resident_kib() {
    long pages = 0;
    std::ifstream("/proc/self/statm") >> pages >> pages;
    return static_cast<double>(pages * sysconf(_SC_PAGESIZE)) / 1024;
}

/// Resident memory after a million conflicting calls, and after ten million.
void memory_growth(benchmark::State& state) {
    const auto threads = static_cast<std::size_t>(state.range(0));
    Bounded<Counter> shared(threads, Counter{});
    const auto resident_after = [&](std::size_t calls) {
        std::vector<std::jthread> workers;
        for (ProcessId p = 0; p < threads; ++p) {
            workers.emplace_back([&, p] {
                for (std::size_t i = 0; i < calls / threads; ++i)
                    shared.invoke(p, Counter::Op::next);
            });
        }
        workers.clear();
        return resident_kib();
    };
    for ([[maybe_unused]] auto turn : state) {
        const double early = resident_after(1'000'000);
        state.counters["growth_KiB"] = resident_after(9'000'000) - early;
    }
}

/// Time and heap memory for that many calls, which three processes make in turn. The whole time
/// includes destruction.
template <template <class> class Shared>
void history_cost(benchmark::State& state) {
    const auto heap = [] { return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd); };
    for ([[maybe_unused]] auto turn : state) {
        // Otherwise only the long run would pay for fresh pages.
        state.PauseTiming();
        malloc_trim(0);
        state.ResumeTiming();
        const double before = heap();
        const auto start = Clock::now();
        Shared<Counter> shared(3, Counter{});
        for (long i = 0; i < state.range(0); ++i) shared.invoke(i % 3, Counter::Op::next);
        state.counters["calls_ms"] =
            std::chrono::duration<double, std::milli>(Clock::now() - start).count();
        state.counters["heap_MiB"] = (heap() - before) / (1 << 20);
    }
}

// The list.

using Benchmark = benchmark::internal::Benchmark;

Benchmark* add(const std::string& name, void (*measure)(benchmark::State&)) {
    return benchmark::RegisterBenchmark(name.c_str(), measure)
        ->ArgNames({"threads", "processes", "ms"})
        ->Iterations(1)
        ->UseManualTime()
        ->Unit(benchmark::kMillisecond);
}

void on_1_2_and_8_threads(Benchmark* measure, long ms = 100) {
    measure->Args({1, 2, ms})->Args({2, 2, ms})->Args({8, 8, ms});
}

template <template <class> class Shared, template <Mix> class Calls>
void add_mixes(const std::string& object, const std::string& name, long ms = 100) {
    const auto add_mix = [&](const std::string& mix, auto* measure) {
        on_1_2_and_8_threads(add(object + "/" + mix + "/" + name, measure), ms);
    };
    add_mix("commuting", throughput<Shared, Calls<Mix::commuting>>);
    add_mix("mixed", throughput<Shared, Calls<Mix::mixed>>);
    add_mix("conflicting", throughput<Shared, Calls<Mix::conflicting>>);
}

template <Mix mix>
using SmallMapCalls = MapCalls<mix>;

template <template <class> class Shared>
void add_objects(const std::string& name, long ms = 100) {
    add_mixes<Shared, CounterCalls>("counter", name, ms);
    add_mixes<Shared, SmallMapCalls>("map", name, ms);
}

template <template <class> class Shared>
void add_reads(const std::string& name) {
    on_1_2_and_8_threads(add("map/reading/" + name, throughput<Shared, MapCalls<Mix::reading>>));
}

template <template <class> class Shared>
void add_delays(const std::string& name) {
    on_1_2_and_8_threads(add("latency/" + name, latency<Shared, CounterCalls<Mix::conflicting>>));
    on_1_2_and_8_threads(add("stalled/" + name, stalled<Shared>));
}

template <long keys>
void add_size() {
    using Calls = MapCalls<Mix::mixed, keys>;
    const std::string name = "size/" + std::to_string(keys);
    add(name + "/bare", throughput<Bare, Calls>)->Args({1, 1, 200});
    add(name + "/universal", throughput<Bounded, Calls>)->Args({1, 2, 1000})->Args({2, 2, 1000});
}

[[maybe_unused]] const bool registered = [] {
    add_objects<Bounded>("universal");
    add_objects<Locked>("mutex");
    add_mixes<ReadLocked, SmallMapCalls>("map", "shared_mutex");
    add_reads<Bounded>("universal");
    add_reads<Locked>("mutex");
    add_reads<ReadLocked>("shared_mutex");
    add_objects<Combined>("flat_combining");
    // These two keep every round, at hundreds of megabytes a second.
    add_objects<Weak>("weak", 40);
    add_objects<Helping>("helping", 40);
    add_mixes<FetchAdd, CounterCalls>("counter", "fetch_add");
    add_mixes<Impatient, CounterCalls>("counter", "universal_no_backoff");
    add_delays<Bounded>("universal");
    add_delays<Locked>("mutex");
    add_size<1000>();
    add_size<1'000'000>();
    auto* scaling = add("processes", throughput<Bounded, CounterCalls<Mix::commuting>>);
    for (long n = 2; n <= 64; n *= 2) scaling->Args({1, n, 100})->Args({2, n, 100});
    benchmark::RegisterBenchmark("memory_growth", memory_growth)->Arg(2)->Arg(8)->Iterations(1);
    for (auto* measure : {benchmark::RegisterBenchmark("history/weak", history_cost<Weak>),
                          benchmark::RegisterBenchmark("history/helping", history_cost<Helping>)}) {
        measure->Arg(30'000)->Arg(300'000)->Unit(benchmark::kMillisecond);
    }
    return true;
}();

}  // namespace
