#include "shrinker.hpp"

#include <confree/check/base/random.hpp>
#include <confree/check/cases/memory_models.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/search/strategy.hpp>
#include <confree/check/simulator/containment/watchdog.hpp>

#include <algorithm>
#include <array>
#include <optional>

#include "aligner.hpp"
#include "simplifications.hpp"

namespace confree::check::detail {
namespace {

/// Compared in order, and less is simpler: crashes, weak choices, segments, steps, stores passed.
std::array<std::size_t, 5> weight(const Schedule& schedule) {
    std::size_t steps = 0;
    std::size_t weak = 0;
    std::size_t passed = 0;
    for (const auto& [move, count] : schedule) {
        steps += count;
        weak += move.weak() ? count : 0;
        passed += move.choice;
    }
    return {crashes_in(schedule), weak, schedule.size(), steps, passed};
}

/// The moves of a run, without the last ones if a schedule that ended would make them anyway.
Schedule essential_schedule(const Execution& execution, const Case& input) {
    const bool lowest_first = !memory_of(input).has_flushes && !subject_of(input).starts_threads();
    Schedule schedule = execution.schedule();
    for (std::size_t next = limits::processes; !schedule.empty() && lowest_first;
         schedule.pop_back()) {
        const Move last = schedule.back().move;
        if (last.kind != Move::Kind::step || last.weak() || last.process > next) break;
        next = last.process;
    }
    return schedule;
}

/// Makes a failing case smaller, and keeps each change after which the same property still fails.
///
/// `best_` always fails. The shrinker simplifies its schedule and cuts its calls and processes
/// until neither helps. Then it tries harder: a random walk among failing schedules, and a short
/// search of each smaller case. Effort is counted in steps, so the result is the same on every
/// machine.
///
/// For example, removing p3 makes each scan of the others one load shorter, so the old schedule no
/// longer fits. The Aligner carries the run over to the smaller case, and it still fails.
class Shrinker {
public:
    Shrinker(Case failing, const std::string& property, const ShrinkProgress& keep_going)
        : best_(std::move(failing)), property_(property), keep_going_(keep_going) {
        if (property == builtin::hang || property == builtin::livelock)
            short_timeout_.emplace(true);
    }

    Shrunk run() && {
        runner_ = std::make_unique<Runner>(best_);
        if (!fails(runner_->run(best_.schedule))) return {std::move(best_)};
        try_schedule(best_.schedule);

        do {
            do {
                simplify_schedule();
            } while (cut_while_it_fails());
            random_walk();
        } while (cut_while_it_fails() || cut_and_search());
        simplify_schedule();
        return {std::move(best_), spent_ > effort};
    }

private:
    static constexpr std::int64_t effort = 30'000'000;  // In steps; a second or two.
    static constexpr std::int64_t most_hangs = 60;      // Each takes a time-out, and few steps.

    [[nodiscard]] bool must_stop() const {
        return spent_ > effort || watchdog_.overdue() || (keep_going_ && !keep_going_(best_));
    }

    bool fails(const Execution& execution) {
        const std::size_t operations = best_.operations();
        spent_ += static_cast<std::int64_t>(execution.steps.size() + 20 +
                                            operations * (1 + best_.alphabet->size() / 16));
        if (execution.violation(builtin::hang) != nullptr) {
            spent_ += effort / most_hangs;
            if (!short_timeout_) short_timeout_.emplace(true);
        }
        return execution.violation(property_) != nullptr;
    }

    /// The lighter of a failing schedule and the moves that it really made.
    std::optional<Schedule> failing_form(const Schedule& schedule) {
        const Execution& execution = runner_->run(schedule);
        if (!fails(execution)) return std::nullopt;
        return std::min(joined(schedule), essential_schedule(execution, best_),
                        [](const auto& a, const auto& b) { return weight(a) < weight(b); });
    }

    bool try_schedule(const Schedule& schedule) {
        auto form = must_stop() ? std::nullopt : failing_form(schedule);
        if (!form || weight(*form) >= weight(best_.schedule)) return false;
        best_.schedule = std::move(*form);
        return true;
    }

    /// Gives segment `from` to the nearest one of the same move, before or after it.
    static Schedule merged(Schedule schedule, std::size_t from, int direction) {
        for (std::size_t to = from + direction; to < schedule.size(); to += direction) {
            if (schedule[to].move != schedule[from].move) continue;
            schedule[to].count += std::exchange(schedule[from].count, 0);
            break;
        }
        return schedule;
    }

    void simplify_schedule() {
        for (bool progress = true; progress && !must_stop();) {
            progress = drop_weak_choices();
            for (const auto span : halving_spans(best_.schedule.size())) {
                if (span.end > best_.schedule.size() || must_stop()) continue;
                Schedule shorter = best_.schedule;
                erase_span(shorter, span);
                progress = try_schedule(shorter) || progress;
            }
            for (std::size_t i = 0; i < best_.schedule.size() && !must_stop(); ++i) {
                progress = try_schedule(merged(best_.schedule, i, -1)) ||
                           try_schedule(merged(best_.schedule, i, 1)) || shorten(i) || progress;
            }
        }
    }

    [[nodiscard]] bool has_choice(const auto& span) const {
        return std::any_of(&best_.schedule[span.first], best_.schedule.data() + span.end,
                           [](const Segment& part) { return part.move.choice != 0; });
    }

    /// Gives steps the default choice, many at once and then one by one, or else a nearer one.
    bool drop_weak_choices() {
        if (!has_choices(best_)) return false;
        bool progress = false;
        for (const auto span : halving_spans(best_.schedule.size())) {
            if (span.end > best_.schedule.size() || !has_choice(span) || must_stop()) continue;
            Schedule plainer = best_.schedule;
            for (std::size_t i = span.first; i < span.end; ++i) plainer[i].move.choice = 0;
            progress = try_schedule(plainer) || progress;
        }
        for (std::size_t i = 0; i < best_.schedule.size() && !must_stop(); ++i) {
            const auto [move, count] = best_.schedule[i];
            if (!move.weak()) continue;
            const auto split = [&, i](Segment first, Segment second) {
                Schedule changed = best_.schedule;
                changed[i] = second;
                changed.insert(changed.begin() + static_cast<std::ptrdiff_t>(i), first);
                return try_schedule(changed);
            };
            const Segment plain{{move.process}};
            const Segment rest{move, count - 1};
            progress = (count > 1 && (split(plain, rest) || split(rest, plain))) ||
                       (move.choice > 1 && split({{move.process, move.kind, 1}}, rest)) || progress;
        }
        return progress;
    }

    bool shorten(std::size_t segment) {
        for (auto less = best_.schedule[segment].count / 2; less > 0; less /= 2) {
            Schedule shorter = best_.schedule;
            shorter[segment].count -= less;
            if (try_schedule(shorter)) return true;
        }
        return false;
    }

    Schedule neighbour(Schedule schedule) {
        for (std::size_t edits = random_.scaled(3); edits > 0; --edits) {
            const std::size_t i = random_.below(schedule.size());
            const auto amount = static_cast<std::uint32_t>(random_.scaled(24));
            Segment& part = schedule[i];
            switch (random_.below(7)) {
                case 0: part.count += amount; break;
                case 1: part.count -= std::min(part.count, amount); break;
                case 2: part.count = 0; break;
                case 3: std::swap(part, schedule[std::min(i + 1, schedule.size() - 1)]); break;
                case 4: {
                    const Segment moved{part.move, std::min(part.count, amount)};
                    part.count -= moved.count;
                    schedule.insert(schedule.begin() + static_cast<std::ptrdiff_t>(
                                                           random_.below(schedule.size() + 1)),
                                    moved);
                    break;
                }
                default: schedule = merged(std::move(schedule), i, random_.one_in(2) ? 1 : -1);
            }
        }
        return schedule;
    }

    /// A random walk among failing schedules, which gets past those that no one edit improves.
    void random_walk() {
        if (best_.schedule.size() > longest_walked_schedule) return;
        Schedule here = best_.schedule;
        const std::int64_t until = spent_ + effort / 4;
        for (std::size_t stale = 0;
             stale < 200 * best_.schedule.size() * best_.schedule.size() && !here.empty();
             ++stale) {
            if (spent_ > until || must_stop()) return;
            auto there = failing_form(neighbour(here));
            if (!there || (there->size() > here.size() && !random_.one_in(8)) ||
                there->size() > best_.schedule.size() + 2)
                continue;
            here = std::move(*there);
            if (weight(here) >= weight(best_.schedule)) continue;
            best_.schedule = here;
            stale = 0;
        }
    }

    bool adopt(std::unique_ptr<Runner>& runner, const Execution& execution) {
        if (!fails(execution)) return false;
        best_ = runner->input();
        best_.schedule = essential_schedule(execution, best_);
        runner_ = std::move(runner);
        return true;
    }

    bool cut_while_it_fails() {
        if (must_stop()) return false;
        bool progress = false;
        Execution old = runner_->run(best_.schedule);
        auto cuts = detail::cuts(best_);
        // After a success the walk goes on from the same place, and round to the start.
        for (std::size_t i = 0, failed = 0; failed < cuts.size() && !must_stop(); ++i, ++failed) {
            const Cut cut = cuts[i %= cuts.size()];
            auto runner = std::make_unique<Runner>(applied(best_, cut));
            Aligner aligner(best_, old, cut);
            if (adopt(runner, runner->run(aligner)) ||
                adopt(runner, runner->run(runner->input().schedule))) {
                progress = true;
                old = runner_->run(best_.schedule);
                cuts = detail::cuts(best_);
                --i;
                failed = -1;
            }
        }
        return progress;
    }

    /// A smaller case may fail under quite another schedule.
    bool cut_and_search() {
        if (must_stop()) return false;
        const std::size_t length = runner_->run(best_.schedule).steps.size();
        const auto cuts = detail::cuts(best_);
        for (const Cut& cut : cuts) {
            if (length == 0 || must_stop()) return false;
            auto runner = std::make_unique<Runner>(applied(best_, cut));
            const ExploreOptions options{.seed = random_.next(),
                                         .crashes = crashes_in(best_.schedule)};
            const auto search = guided_search({*runner, options, length});
            const std::size_t worth = cut.kind == Cut::Kind::process ? 16 : 4;
            for (auto runs = worth * std::min<std::size_t>(length, 100); runs > 0 && !must_stop();
                 --runs) {
                search->begin();
                const Execution& execution = runner->run(*search);
                if (adopt(runner, execution)) return true;
                search->end(execution);
            }
        }
        return false;
    }

    Case best_;
    const std::string& property_;
    const ShrinkProgress& keep_going_;
    const Watchdog& watchdog_ = Watchdog::of_this_thread();
    std::unique_ptr<Runner> runner_;  // Of best_.
    std::optional<Watchdog::ShortTimeout> short_timeout_;
    Random random_{0};
    std::int64_t spent_ = 0;
};

}  // namespace

std::size_t crashes_in(const Schedule& schedule) {
    return std::count_if(schedule.begin(), schedule.end(),
                         [](const Segment& part) { return part.move.kind == Move::Kind::crash; });
}

Shrunk shrink_once(const Case& failing, const std::string& property,
                   const ShrinkProgress& keep_going) {
    return Shrinker(failing, property, keep_going).run();
}

}  // namespace confree::check::detail
