// Histories that are linearizable by construction, for testing and timing a checker.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <random>
#include <utility>
#include <vector>

#include "history.hpp"

namespace confree::check {

struct HistoryShape {
    std::size_t calls = 0;
    std::size_t processes = 1;
    /// How many run at a time. The others wait, maybe within a call, as descheduled threads do.
    std::size_t cores = 1;
    /// The mean number of steps between context switches. A call takes three.
    std::size_t quantum = 1;
    /// One call in this many never returns, and may or may not take effect. 0 means none.
    std::size_t lose_one_in = 0;
};

/// Runs `object` atomically under a random schedule. `choose` maps a random number to an operation.
template <Specification Object, std::invocable<std::uint64_t> Choose>
History<Object> random_history(Object object, const HistoryShape& shape, std::uint64_t seed,
                               Choose choose) {
    struct Process {
        std::size_t id = 0;
        std::optional<std::size_t> call;
        bool applied = false;
    };
    std::mt19937_64 random(seed);
    std::vector<Process> processes(shape.processes);
    for (std::size_t id = 0; id < processes.size(); ++id) processes[id].id = id;
    const auto cores = std::min(shape.cores, shape.processes);

    History<Object> history;
    history.reserve(shape.calls);
    for (std::uint64_t now = 0, finished = 0; finished < shape.calls; ++now) {
        auto& process = processes[random() % cores];
        if (random() % shape.quantum == 0)
            std::swap(process, processes[random() % shape.processes]);
        if (!process.call) {
            if (history.size() == shape.calls) continue;
            process.call = history.size();
            history.push_back({process.id, choose(random()), std::nullopt, now});
            continue;
        }
        auto& call = history[*process.call];
        const bool lost = shape.lose_one_in != 0 && random() % (2 * shape.lose_one_in) == 0;
        if (!lost && !std::exchange(process.applied, true)) {
            call.result.emplace(object.apply(call.op));
            continue;
        }
        if (lost) call.result.reset();
        call.returned = lost ? never : now;
        process = {process.id};
        ++finished;
    }
    return history;
}

}  // namespace confree::check
