#include <array>
#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <random>
#include <shared_mutex>

#include "scenario.hpp"

namespace {

struct Shared {
    std::mutex mutex;
    std::shared_mutex table;
    std::array<std::atomic<int>, 2> cells{};
    int guarded = 1;
    int listed = 1;
};

int act(Shared& shared, unsigned kind, int self) {
    auto& cell = shared.cells[kind / 6 % 2];
    switch (kind % 6) {
        case 0: return cell.load();
        case 1: return cell.exchange(self + 1);
        case 2: {
            const std::lock_guard lock(shared.mutex);
            return shared.guarded = shared.guarded * 4 + self;
        }
        case 3: {
            const std::shared_lock lock(shared.table);
            return shared.listed;
        }
        case 4: {
            const std::lock_guard lock(shared.table);
            return shared.listed = shared.listed * 4 + self;
        }
        default: return cell = self + 1, 0;
    }
}

/// A small program of locks, waits and seq_cst atomics, which prints all that its threads saw.
void run_random(bool /*has_seed*/) {
    const unsigned seed = std::atoi(scenario_argument);
    std::mt19937 random(seed);
    Shared shared;
    std::array<int, 5> results{};
    std::array<unsigned, results.size()> kinds{};
    for (auto& kind : kinds) kind = random() % 12;
    std::atomic<bool> passed = false;
    std::jthread other([&] {
        results[0] = act(shared, kinds[0], 1);
        passed = true;
        passed.notify_one();
        results[1] = act(shared, kinds[1], 1);
    });
    results[2] = act(shared, kinds[2], 0);
    results[3] = act(shared, kinds[3], 0);
    if (seed % 3 == 1) passed.wait(false);
    while (seed % 3 == 2 && !passed) continue;
    results[4] = act(shared, kinds[4], 0);
    other.join();
    for (const int result : results) std::printf("%d ", result);
}

const Scenario random_program("random", run_random);

}  // namespace
