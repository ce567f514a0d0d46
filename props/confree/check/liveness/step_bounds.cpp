#include "step_bounds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace confree::check {
namespace {

using detail::Condition;
using detail::conditions;
using detail::Counted;

/// Follows an execution. While the premise holds, each process has a number of chases to finish in.
/// A chase ends when it has passed the round that was the highest at the start of that chase, or
/// has had the steps to do so. However far a process lags, catching up once is one chase.
class Monitor {
public:
    Monitor(const Condition& condition, const Case& input, const Bounds& bounds,
            const Execution& execution)
        : condition_(condition),
          case_(input),
          bounds_(bounds),
          execution_(execution),
          processes_(input.programs.size()) {}

    std::optional<Violation> run() {
        auto call = execution_.calls.begin();
        auto round = execution_.rounds.begin();
        for (now_ = 0; now_ < execution_.steps.size(); ++now_) {
            const Step& step = execution_.steps[now_];
            if (step.move().kind != Move::Kind::step) continue;
            Process& me = processes_[step.process];
            if (step.invokes) invoke(me, *call++);
            // Memory is fair, so the bounds speak of the stretches in which it makes no weak
            // choice.
            if (step.choice != 0) {
                me.misled = true;
                restart_all();
            }
            if (condition_.counted == Counted::unforgotten) count(counted_ | only(step.process));
            if (round != execution_.rounds.end() && round->first == now_) {
                me.round = round++->round;
                highest_round_ = std::max(highest_round_, me.round);
            }
            if (step.returns) {
                finish(me);
            } else if (calm_ && (++me.spent == me.allowance || me.round > me.quarry)) {
                if (++me.chases == bounds_.contended_rounds) return violation(me);
                me.ends = {now_ + 1, me.ends[0], me.ends[1], me.ends[2]};
                if (me.chases > strain.attempts) strain = {me.chases, me.ends};
                chase(me);
            }
        }
        return std::nullopt;
    }

    detail::Strain strain;

private:
    struct Process {
        const CallRecord* call = nullptr;
        std::uint64_t round = 0;
        std::uint64_t since = 0;
        std::uint64_t spent = 0;
        std::uint64_t allowance = 0;
        std::uint64_t quarry = 0;
        std::uint64_t chases = 0;
        bool misled = false;  // By a weak choice, so its call has not seen what a solo call would.
        decltype(detail::Strain::ends) ends{};
    };

    [[nodiscard]] Letter op(std::size_t p) const {
        return case_.programs[p][processes_[p].call->index];
    }

    void chase(Process& process) const {
        process.quarry = highest_round_;
        const std::uint64_t rounds = highest_round_ - process.round + bounds_.chase_rounds;
        process.allowance = process.spent + bounds_.round_steps * rounds;
    }

    void restart(Process& process) const {
        process.since = now_;
        process.spent = process.chases = 0;
        process.ends = {};
        chase(process);
    }

    void restart_all() {
        for (Process& process : processes_) restart(process);
    }

    void count(ProcessSet counted) {
        if (condition_.counted == Counted::none || std::exchange(counted_, counted) == counted)
            return;
        const bool was_calm = std::exchange(calm_, true);
        for (ProcessSet a = counted; a != 0; a &= a - 1) {
            for (ProcessSet b = a & (a - 1); calm_ && b != 0; b &= b - 1) {
                calm_ = !case_.alphabet->conflicts(op(lowest(a)), op(lowest(b)));
            }
        }
        if (calm_ && !was_calm) restart_all();
    }

    void invoke(Process& me, const CallRecord& call) {
        me.call = &call;
        me.misled = false;
        restart(me);
        count(counted_ | only(call.process));
    }

    void finish(const Process& me) {
        const CallRecord& call = *me.call;
        // A read that takes no round resolves no conflict.
        const bool aside = call.rounds == 0 && case_.alphabet->has_reads() &&
                           case_.alphabet->reads_only(op(call.process));
        const bool solo = !me.misled && !aside && call.last - call.first + 1 == call.steps;
        count(solo && condition_.counted != Counted::all ? 0 : counted_ & ~only(call.process));
        if (!condition_.everyone) restart_all();
    }

    [[nodiscard]] Violation violation(const Process& me) const {
        return {
            std::string(condition_.name),
            fmt::format(
                "From step {} on, p{} took {} steps{}, all that the bound allows, and {}{}.",
                me.since + 1, me.call->process + 1, me.spent,
                me.round == 0 ? "" : fmt::format(" in {} attempts", me.chases),
                condition_.everyone ? fmt::format("its call {} did not return", me.call->index + 1)
                                    : "no call returned",
                condition_.premise),
            {now_}};
    }

    const Condition& condition_;
    const Case& case_;
    const Bounds& bounds_;
    const Execution& execution_;
    std::vector<Process> processes_;
    std::uint64_t now_ = 0;
    std::uint64_t highest_round_ = 0;
    ProcessSet counted_ = 0;
    bool calm_ = true;
};

/// Whether any call is long enough for that many chases.
bool may_reach(std::uint64_t chases, const Bounds& bounds, const Execution& execution) {
    return std::any_of(execution.calls.begin(), execution.calls.end(), [&](const CallRecord& call) {
        const auto steps_without_return = call.steps - (call.pending() ? 0 : 1);
        return call.rounds + steps_without_return / bounds.round_steps >= chases;
    });
}

}  // namespace

std::uint64_t detail::contended_steps(const Bounds& bounds) {
    // No run is longer than the limit, so a larger bound need not be told from it, nor overflow.
    const auto capped = [](std::uint64_t n) { return std::min<std::uint64_t>(n, limits::steps); };
    return capped(capped(capped(bounds.round_steps) * capped(bounds.chase_rounds)) *
                  capped(bounds.contended_rounds));
}

void check_progress(const Case& input, const Bounds& bounds, const std::vector<std::string>& names,
                    const Execution& execution, Violations& violations) {
    if (!may_reach(bounds.contended_rounds, bounds, execution)) return;
    for (const auto& condition : conditions) {
        if (!condition.among(names)) continue;
        if (auto found = Monitor(condition, input, bounds, execution).run()) {
            report(violations, std::move(*found));
        }
    }
}

detail::Strain detail::strain(const Case& input, const Bounds& bounds,
                              const std::vector<std::string>& names, const Execution& execution,
                              std::uint64_t least) {
    Strain greatest;
    if (!may_reach(least, bounds, execution)) return greatest;
    for (const auto& condition : conditions) {
        if (!condition.among(names)) continue;
        Monitor monitor(condition, input, bounds, execution);
        monitor.run();
        if (monitor.strain.attempts > greatest.attempts) greatest = monitor.strain;
    }
    return greatest;
}

}  // namespace confree::check
