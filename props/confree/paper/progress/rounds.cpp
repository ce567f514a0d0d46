#include "rounds.hpp"

#include <fmt/format.h>
#include <confree/check/cases/step_bounds.hpp>
#include <confree/check/simulator/hooks.hpp>

#include <algorithm>
#include <array>
#include <utility>

#include "chases.hpp"
#include "protocol_states.hpp"

namespace confree::check {
namespace {

/// Where each process stands during a run.
struct RoundsSoFar {
    struct Process {
        std::uint64_t announced = 0;  ///< The round that it enters with its next step.
        std::uint64_t round = 0;
        std::size_t records = 0;  ///< One more than the index of its last RoundRecord, or 0.
    };

    std::array<Process, limits::processes> processes{};
    ProcessSet entering = 0;
    std::uint64_t highest = 0;
};

class RoundObserver final : public Observer {
public:
    void after_step(Execution& execution, std::size_t process) const override {
        auto& state = run_local<RoundsSoFar>();
        const auto running = RunningProcess::current();
        if (!running || !has(state.entering, process)) return;
        state.entering &= ~only(process);
        auto& me = state.processes[process];
        me.round = me.announced;
        ++running->call().rounds;
        execution.rounds.push_back({process, me.round, execution.steps.size() - 1});
        me.records = execution.rounds.size();

        // Alone, a process gets the steps of one more round for each that it lags behind.
        const detail::StepBounds bounds(running->bounds());
        const auto allow = [&](std::size_t p) {
            const auto lag =
                std::min<std::uint64_t>(state.highest - state.processes[p].round, limits::steps);
            running->set_steps_alone(p, bounds.alone + bounds.unit * lag);
        };
        if (me.round <= state.highest) return allow(process);
        state.highest = me.round;
        for (std::size_t p = 0; p < running->input().programs.size(); ++p) allow(p);
    }

    [[nodiscard]] std::unique_ptr<Attempts> attempts(const Execution& execution,
                                                     const Bounds& bounds,
                                                     std::uint64_t least) const override {
        return detail::chases(execution, bounds, least);
    }

    void states(const Execution& execution, std::size_t processes,
                std::vector<ProtocolState>& states) const override {
        protocol_states(execution, processes, states);
    }

    [[nodiscard]] std::vector<Remark> remarks(const Execution& execution) const override {
        std::vector<Remark> all;
        for (const RoundRecord& round : execution.rounds) {
            if (round.last == never || round.last < execution.first_note) continue;
            all.push_back(
                {round.last, fmt::format("{} in round {}", round.committed ? "commits" : "adopts",
                                         round.round)});
        }
        return all;
    }

    void draw(const Execution& execution, std::uint64_t first, std::uint64_t end,
              std::span<Timeline::Lane> lanes) const override {
        using Outcome = Timeline::Outcome;
        for (const RoundRecord& round : execution.rounds) {
            if (round.last < first || round.first >= end) continue;
            lanes[round.process].rounds.push_back({round.first, round.last,
                                                   fmt::format("r{}", round.round),
                                                   round.last == never ? Outcome::unfinished
                                                   : round.committed   ? Outcome::commit
                                                                       : Outcome::adopt});
        }
    }
};

}  // namespace

const Observer& detail::round_observer() {
    static const auto* const observer = new RoundObserver;
    return *observer;
}

void enter_round(std::uint64_t round) {
    const auto running = RunningProcess::current();
    if (!running) return;
    auto& state = run_local<RoundsSoFar>();
    state.processes[running->id()].announced = round;
    state.entering |= only(running->id());
    running->observe(detail::round_observer());
    running->notify_at_next_step();
}

void leave_round(bool committed) {
    const auto running = RunningProcess::current();
    if (!running) return;
    auto& state = run_local<RoundsSoFar>();
    const std::size_t process = running->id();
    // A round without a step has no record.
    const bool took_no_step = has(state.entering, process);
    state.entering &= ~only(process);
    if (took_no_step || state.processes[process].records == 0) return;
    Execution& execution = running->execution();
    RoundRecord& record = execution.rounds[state.processes[process].records - 1];
    record.last = execution.steps.size() - 1;
    record.committed = committed;
}

}  // namespace confree::check
