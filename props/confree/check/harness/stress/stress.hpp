// Stress tests: real threads, judged by the simulator's properties. A team is a set of threads that
// run together once, on a fresh object. Build the file that includes this with -fsanitize=thread.
#pragma once

#include <confree/check/harness/objects/linearizable.hpp>
#include <confree/check/harness/objects/object_target.hpp>
#include <confree/check/histories/models/history_writer.hpp>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "team.hpp"

namespace confree::check {

struct StressOptions {
    std::uint64_t seed = 1;
    std::size_t teams = 30;  ///< The fewest teams to run. They have 2 to 16 threads, in turn.
    double seconds = 0;      ///< The shortest time for which to go on running teams.
    std::filesystem::path folder = "confree-failures";
};

/// What one team's run showed.
struct StressRun {
    Violations violations;
    bool decided = true;  ///< False if a check ran out of budget.
    std::string file;     ///< The text of a history or a case that shows the failure.
    std::string command;  ///< The arguments of the `confree` command that reads `file`.

    /// Calls `run_team`, and adds a violation of obstruction-freedom if a parked thread blocked the
    /// others.
    void run(std::size_t threads, Random& random, const std::function<void(std::size_t)>& work);
};

struct StressReport {
    std::size_t teams = 0;
    std::string failure;  ///< Empty if all held; otherwise the witnesses and the saved file.
};

/// Runs as many teams as the options ask for, and stops at the first that fails. It is also a
/// failure if most of the teams could not be judged.
StressReport stress(const StressOptions& options,
                    const std::function<void(std::size_t threads, Random&, StressRun&)>& team);

/// Makes each thread's calls, and fills in their results and times.
template <Specification Object, std::invocable<ProcessId, const typename Object::Op&> Invoke>
History<Object> record(std::vector<History<Object>> calls, Random& random, StressRun& run,
                       const Invoke& invoke) {
    run.run(calls.size(), random, [&](ProcessId self) {
        for (auto& call : calls[self]) {
            call.invoked = tick();
            call.result.emplace(invoke(self, call.op));
            call.returned = tick();
        }
    });
    History<Object> history;
    for (auto& own : calls) std::move(own.begin(), own.end(), std::back_inserter(history));
    return history;
}

/// A universal construction as a ConcurrentObject.
template <HasOpAndResult Construction>
struct Constructed {
    explicit Constructed(std::size_t processes) : construction(processes) {}
    auto invoke(ProcessId self, const typename Construction::Op& op) {
        return construction.process(self).invoke(op);
    }

    Construction construction;
};

/// Checks that `Concurrent` is linearizable on real threads. Build it on StressMemory, so that its
/// accesses get random delays. If it has a member `judge(Violations&)`, that is called after each
/// team, and may add violations.
template <class Concurrent, Specification Object>
requires ConcurrentObject<Concurrent, Object> StressReport
stress_object(const Operations<Object>& operations, const StressOptions& options = {}) {
    return stress(options, [&](std::size_t threads, Random& random, StressRun& run) {
        // A few operations per team, so that some teams commute and some conflict throughout.
        std::vector<std::size_t> menu(random.scaled(2 * operations.size()));
        for (auto& choice : menu) choice = random.below(operations.size());
        std::vector<History<Object>> calls(threads);
        std::vector<std::size_t> chosen;
        for (ProcessId p = 0; p < threads; ++p) {
            for (auto left = random.between(1, 128 / threads); left > 0; --left) {
                calls[p].push_back({p, operations[chosen.emplace_back(random.pick(menu))].second});
            }
        }
        Concurrent object(threads);
        const auto history =
            record<Object>(std::move(calls), random, run,
                           [&](ProcessId self, const auto& op) { return object.invoke(self, op); });
        const auto show = [&](const Call<Object>& call) {
            return "p" + std::to_string(call.process + 1) + "'s " +
                   operations[chosen[&call - history.data()]].first + " → " +
                   describe(*call.result);
        };
        run.decided = detail::check_linearizable(Object(), history, show, run.violations);
        if constexpr (requires { object.judge(run.violations); }) object.judge(run.violations);
        if (run.violations.empty()) return;
        if constexpr (SavableObject<Object>) {
            run.file = to_edn(history);
            run.command = "check --model " + std::string(model_name<Object>);
        } else {
            run.command = "check";
            for (const auto& call : history) {
                run.file += std::to_string(call.invoked) + " to " + std::to_string(call.returned) +
                            ": " + show(call) + "\n";
            }
        }
    });
}

}  // namespace confree::check
