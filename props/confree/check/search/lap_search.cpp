// The search for a lap behind a broken step bound.
#include "laps.hpp"

#include <confree/check/base/random.hpp>
#include <confree/check/cases/endless.hpp>
#include <confree/check/cases/subject.hpp>
#include <confree/check/simulator/containment/watchdog.hpp>
#include <confree/check/simulator/endless_run.hpp>
#include <confree/check/simulator/runner.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <unordered_map>

namespace confree::check::detail {
namespace {

/// In simulated steps. It is a second or two.
constexpr std::uint64_t effort_to_find_a_lap = 2'000'000;
constexpr std::size_t laps_to_try = 12;
constexpr std::size_t most_confirmations = 8;
/// A lap is sought between a step and so many earlier ones that leave the processes in the same
/// places.
constexpr std::size_t earlier_visits = 24;
/// Only so many steps at each end of the victim's call are looked at.
constexpr std::size_t steps_at_each_end = 4000;

struct Stretch {
    bool came_twice;  ///< The next steps were the same again.
    std::size_t length;
    std::size_t first;
};

std::uint64_t kind_of(const Step& step) {
    return mix(step.process, 4 * static_cast<unsigned>(step.access.action) +
                                 (step.invokes ? 2 : 0) + (step.returns ? 1 : 0));
}

/// The first step of the call that takes that step.
std::size_t start_of_call(const Execution& execution, std::size_t step) {
    const std::vector<Step>& steps = execution.steps;
    std::size_t first = step;
    while (first > 0 && (steps[first].process != steps[step].process || !steps[first].invokes))
        --first;
    return first;
}

/// The stretches of the victim's call that end with a step of the victim, and leave each process
/// after the same kind of step as before them. The likeliest laps come first.
std::vector<Stretch> stretches(const Execution& execution, std::size_t blamed) {
    const std::vector<Step>& steps = execution.steps;
    const std::size_t victim = steps[blamed].process;
    const std::size_t begin = start_of_call(execution, blamed);

    std::vector<Stretch> found;
    std::unordered_map<std::uint64_t, std::vector<std::size_t>> visits;
    std::array<std::uint64_t, limits::processes> last{};
    std::uint64_t places = 0;
    for (std::size_t now = 0; now <= blamed; ++now) {
        const std::uint64_t kind = kind_of(steps[now]);
        places += kind - std::exchange(last[steps[now].process], kind);
        if (now < begin || steps[now].process != victim) continue;
        if (now - begin > steps_at_each_end && blamed - now > steps_at_each_end) continue;
        std::vector<std::size_t>& before = visits[places];
        for (const std::size_t first :
             std::span(before).last(std::min(before.size(), earlier_visits))) {
            const std::span lap = std::span(steps).subspan(first, now + 1 - first);
            if (lap.size() > steps_at_each_end) continue;
            const std::span next = std::span(steps).subspan(now + 1).first(
                std::min(lap.size(), steps.size() - now - 1));
            found.push_back(
                {std::ranges::equal(lap, next, {}, kind_of, kind_of), lap.size(), first});
        }
        before.push_back(now + 1);
    }
    std::ranges::sort(
        found, {}, [](const Stretch& s) { return std::tuple(!s.came_twice, s.length, s.first); });
    return found;
}

/// A failed lap is tried again from its second, fourth, eighth… occurrence, since the run may not
/// have settled before.
class Repetitions {
public:
    bool is_due(std::span<const Step> lap) {
        std::uint64_t shape = 0;
        for (const Step& step : lap) shape = mix(shape, kind_of(step));
        return std::has_single_bit(++seen_[shape]);
    }

private:
    std::unordered_map<std::uint64_t, std::size_t> seen_;
};

/// Repeats a few turns, each of which is so many steps of a process, or so many whole calls.
class TurnScheduler final : public Scheduler {
public:
    struct Turn {
        std::uint8_t process;
        std::size_t steps;
        std::size_t calls;  ///< If not 0, the turn ends earlier, with so many returns.
    };

    TurnScheduler(std::span<const Step> stem, std::vector<Turn> turns, std::size_t victim)
        : stem_(stem), turns_(std::move(turns)), victim_(victim) {}

    Move choose(const Position& position) override {
        const std::vector<Step>& steps = *position.steps;
        if (steps.size() < stem_.size() && position.allows(stem_[steps.size()].move()))
            return stem_[steps.size()].move();
        if (position.buffered != 0) return position.default_move();
        const bool returned = steps.size() > stem_.size() && steps.back().returns;
        is_over_ = is_over_ || (returned && steps.back().process == victim_);
        calls_ += returned ? 1 : 0;
        if (steps_ == turn().steps || (calls_ != 0 && calls_ == turn().calls)) {
            steps_ = calls_ = 0;
            if (++taken_ % turns_.size() == 0) starts.push_back(steps.size());
        }
        is_over_ =
            is_over_ || starts.size() > rounds_of_turns || !has(position.movable(), turn().process);
        ++steps_;
        return is_over_ ? Move{lowest(position.movable()), Move::Kind::crash}
                        : Move{turn().process};
    }

    static constexpr std::size_t rounds_of_turns = 10;
    std::vector<std::size_t> starts;  ///< The first step of each round of turns, after the first.

private:
    [[nodiscard]] const Turn& turn() const { return turns_[taken_ % turns_.size()]; }

    std::span<const Step> stem_;
    std::vector<Turn> turns_;
    std::size_t victim_;
    std::size_t taken_ = 0;
    std::size_t steps_ = 0;
    std::size_t calls_ = 0;
    bool is_over_ = false;
};

/// Seeks a lap in the run itself, and then among regular schedules that go on from some point of
/// it.
class LapSearch {
public:
    LapSearch(const Case& input, const Execution& execution, const std::string& property,
              std::size_t blamed)
        : input_(input),
          execution_(execution),
          property_(property),
          blamed_(blamed),
          victim_(execution.steps[blamed].process) {}

    std::optional<Case> among_stretches() {
        Repetitions repetitions;
        for (const auto& [came_twice, length, first] : stretches(execution_, blamed_)) {
            if (is_spent(effort_to_find_a_lap / 2)) break;
            effort_ += length / 16;
            if (!repetitions.is_due(std::span(execution_.steps).subspan(first, length))) continue;
            Case endless = with_lap(input_, execution_, first, first + length);
            if (confirms(endless)) return endless;
        }
        return std::nullopt;
    }

    std::optional<Case> among_turns() {
        constexpr std::size_t most_calls = 3;
        constexpr std::size_t most_trials = 3000;
        const std::vector<std::uint8_t> rivals = rivals_in_the_call();
        if (rivals.empty() || !subject_of(input_).has_call_lists()) return std::nullopt;
        const std::size_t longest = 2 * std::max<std::size_t>(step_bounds(input_).unit, 8);
        Random random(0);
        for (std::size_t trial = 0; trial < most_trials && !is_spent(effort_to_find_a_lap);
             ++trial) {
            // In a livelock, all take equally many steps. In a starvation, the others make whole
            // calls.
            const std::size_t steps =
                random.one_in(2) ? random.between(1, longest) : random.between(1, 4);
            const std::size_t calls = random.one_in(2) ? 0 : random.between(1, most_calls);
            std::vector<TurnScheduler::Turn> turns{{victim_, steps, 0}};
            for (const std::uint8_t rival : rivals) {
                if (rivals.size() == 1 || !random.one_in(3))
                    turns.push_back({rival, calls == 0 ? steps : 64 * longest, calls});
            }
            std::rotate(turns.begin(),
                        turns.begin() + static_cast<std::ptrdiff_t>(random.below(turns.size())),
                        turns.end());
            const std::size_t stem = random.between(call_begins() + 1, blamed_ + 1);
            Runner runner(with_more_calls(stem, most_calls * (TurnScheduler::rounds_of_turns + 2)));
            TurnScheduler scheduler(std::span(execution_.steps).first(stem), turns, victim_);
            const Execution& made = runner.run(scheduler);
            effort_ += made.steps.size();
            const std::vector<std::size_t>& starts = scheduler.starts;
            if (starts.size() <= TurnScheduler::rounds_of_turns) continue;
            // Code that takes turns with buffers needs a few rounds to come back to the same steps.
            for (const std::size_t rounds : {1, 6}) {
                Case endless = with_lap(runner.input(), made, starts[starts.size() - 1 - rounds],
                                        starts.back());
                endless.target = input_.target;
                if (confirms(endless)) return endless;
            }
        }
        return std::nullopt;
    }

private:
    [[nodiscard]] bool is_spent(std::uint64_t limit) const {
        return effort_ > limit || confirmations_ >= most_confirmations ||
               Watchdog::of_this_thread().overdue();
    }

    bool confirms(const Case& endless) {
        effort_ += moves_in(endless.schedule) + laps_to_try * moves_in(endless.lap);
        if (!is_valid_endless(endless) ||
            !try_laps(endless, laps_to_try).breaks_for_ever(property_))
            return false;
        ++confirmations_;
        return run(endless).breaks_for_ever(property_);
    }

    [[nodiscard]] std::size_t call_begins() const { return start_of_call(execution_, blamed_); }

    [[nodiscard]] std::vector<std::uint8_t> rivals_in_the_call() const {
        std::vector<std::uint8_t> rivals;
        for (std::size_t at = call_begins(); at < blamed_; ++at) {
            const Step& step = execution_.steps[at];
            if (is_step(step) && step.process != victim_ &&
                std::ranges::count(rivals, step.process) == 0)
                rivals.push_back(step.process);
        }
        return rivals;
    }

    /// The case without step bounds, in which each process repeats the call that it is at after so
    /// many steps.
    [[nodiscard]] Case with_more_calls(std::size_t steps, std::size_t more) const {
        Case longer = unrolled(with_lap(input_, execution_, steps, steps), 0);
        for (std::size_t p = 0; p < longer.programs.size(); ++p) {
            Word& calls = longer.programs[p];
            if (calls.empty() && input_.programs[p].size() + input_.group_of(p).size() != 0)
                calls = {input_.call(p, 0)};
            if (!calls.empty() && input_.target->once != calls.back())
                calls.resize(calls.size() + more, Letter(calls.back()));
        }
        return without_step_bounds(std::move(longer));
    }

    const Case& input_;
    const Execution& execution_;
    const std::string& property_;
    std::size_t blamed_;
    std::uint8_t victim_;
    std::uint64_t effort_ = 0;
    std::size_t confirmations_ = 0;
};

}  // namespace

std::optional<Case> find_lap(const Case& input, const Execution& execution,
                             const std::string& property) {
    const Violation* broken = execution.violation(property);
    if (broken == nullptr || broken->steps.empty() ||
        broken->steps.back() >= execution.steps.size() || !is_step_bound(property))
        return std::nullopt;
    LapSearch search(input, execution, property, broken->steps.back());
    auto endless = search.among_stretches();
    return endless ? endless : search.among_turns();
}

}  // namespace confree::check::detail
