#include "shrink.hpp"

#include <confree/check/base/random.hpp>
#include <confree/check/liveness/step_bounds.hpp>
#include <confree/check/simulator/containment/watchdog.hpp>
#include <confree/check/simulator/runner.hpp>

#include <algorithm>
#include <array>
#include <limits>
#include <optional>

#include <confree/check/search/shrinking/aligner.hpp>
#include <confree/check/search/shrinking/simplifications.hpp>
#include "explore.hpp"
#include "strategy.hpp"

namespace confree::check {
namespace {

using detail::Cut;

// In segments. A longer schedule is long by nature, as that of a livelock is.
constexpr std::size_t longest_walked = 16;
constexpr std::size_t short_enough = 8;

std::size_t crashes_in(const Schedule& schedule) {
    return std::count_if(schedule.begin(), schedule.end(),
                         [](const Segment& part) { return part.move.kind == Move::Kind::crash; });
}

/// Less is simpler.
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
    const bool lowest_first = !input.store_buffers && !input.target->is_program();
    Schedule schedule = execution.schedule();
    for (std::size_t next = limits::processes; !schedule.empty() && lowest_first;
         schedule.pop_back()) {
        const Move last = schedule.back().move;
        if (last.kind != Move::Kind::step || last.weak() || last.process > next) break;
        next = last.process;
    }
    return schedule;
}

class Shrinker {
public:
    Shrinker(Case failing, const std::string& property, const detail::ShrinkProgress& keep_going)
        : best_(std::move(failing)), property_(property), keep_going_(keep_going) {
        if (property == "hang") haste_.emplace(true);
    }

    detail::Shrunk run() && {
        runner_ = std::make_unique<Runner>(best_);
        if (!fails(runner_->run(best_.schedule))) return {std::move(best_)};
        try_schedule(best_.schedule);

        do {
            do {
                simplify_schedule();
            } while (cut_while_it_fails());
            wander();
        } while (cut_while_it_fails() || cut_and_search());
        simplify_schedule();
        return {std::move(best_), spent_ > effort};
    }

private:
    static constexpr std::int64_t effort = 30'000'000;  // Steps, roughly.
    static constexpr std::int64_t most_hangs = 60;

    [[nodiscard]] bool tired() const {
        return spent_ > effort || watchdog_.overdue() || (keep_going_ && !keep_going_(best_));
    }

    bool fails(const Execution& execution) {
        const std::size_t operations = best_.operations();
        spent_ += static_cast<std::int64_t>(execution.steps.size() + 20 +
                                            operations * (1 + best_.alphabet->size() / 16));
        if (execution.violation("hang") != nullptr) {
            spent_ += effort / most_hangs;
            if (!haste_) haste_.emplace(true);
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
        auto form = tired() ? std::nullopt : failing_form(schedule);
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
        for (bool progress = true; progress && !tired();) {
            progress = drop_weak_choices();
            for (const auto span : detail::halving_spans(best_.schedule.size())) {
                if (span.end > best_.schedule.size() || tired()) continue;
                Schedule shorter = best_.schedule;
                detail::erase_span(shorter, span);
                progress = try_schedule(shorter) || progress;
            }
            for (std::size_t i = 0; i < best_.schedule.size() && !tired(); ++i) {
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
        if (!best_.cpp_memory) return false;
        bool progress = false;
        for (const auto span : detail::halving_spans(best_.schedule.size())) {
            if (span.end > best_.schedule.size() || !has_choice(span) || tired()) continue;
            Schedule plainer = best_.schedule;
            for (std::size_t i = span.first; i < span.end; ++i) plainer[i].move.choice = 0;
            progress = try_schedule(plainer) || progress;
        }
        for (std::size_t i = 0; i < best_.schedule.size() && !tired(); ++i) {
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
    void wander() {
        if (best_.schedule.size() > longest_walked) return;
        Schedule here = best_.schedule;
        const std::int64_t until = spent_ + effort / 4;
        for (std::size_t stale = 0;
             stale < 200 * best_.schedule.size() * best_.schedule.size() && !here.empty();
             ++stale) {
            if (spent_ > until || tired()) return;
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
        if (tired()) return false;
        bool progress = false;
        Execution old = runner_->run(best_.schedule);
        auto cuts = detail::cuts(best_);
        // After a success the walk goes on from the same place, and round to the start.
        for (std::size_t i = 0, failed = 0; failed < cuts.size() && !tired(); ++i, ++failed) {
            const Cut cut = cuts[i %= cuts.size()];
            auto runner = std::make_unique<Runner>(detail::applied(best_, cut));
            detail::Aligner aligner(best_, old, cut);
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
        if (tired()) return false;
        const std::size_t length = runner_->run(best_.schedule).steps.size();
        const auto cuts = detail::cuts(best_);
        for (const Cut& cut : cuts) {
            if (length == 0 || tired()) return false;
            auto runner = std::make_unique<Runner>(detail::applied(best_, cut));
            const ExploreOptions options{.seed = random_.next(),
                                         .crashes = crashes_in(best_.schedule)};
            const auto search = detail::guided_search({*runner, options, length});
            const std::size_t worth = cut.kind == Cut::Kind::process ? 16 : 4;
            for (auto runs = worth * std::min<std::size_t>(length, 100); runs > 0 && !tired();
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
    const detail::ShrinkProgress& keep_going_;
    const detail::Watchdog& watchdog_ = detail::Watchdog::of_this_thread();
    std::unique_ptr<Runner> runner_;  // Of best_.
    std::optional<detail::Watchdog::Haste> haste_;
    Random random_{0};
    std::int64_t spent_ = 0;
};

}  // namespace

Case shrink(const Case& failing, const std::string& property,
            const std::function<bool()>& keep_going) {
    const auto progress = [&](const Case& /*smallest*/) { return !keep_going || keep_going(); };
    return detail::shrink_with_limit(failing, property, progress).smallest;
}

detail::Shrunk detail::shrink_with_limit(const Case& failing, const std::string& property,
                                         const ShrinkProgress& keep_going) {
    constexpr std::uint64_t attempts = 5;
    const auto size = [](const Case& input) {
        return std::pair(input.programs.size(), input.operations() + 2 * input.schedule.size());
    };
    const detail::Watchdog::Deadline until_interrupted(std::numeric_limits<double>::infinity());
    Shrunk shrunk = Shrinker(failing, property, keep_going).run();
    const Case& best = shrunk.smallest;
    const ShrinkProgress with_best = [&](const Case& /*other*/) {
        return !Watchdog::of_this_thread().overdue() && (!keep_going || keep_going(best));
    };
    for (std::uint64_t attempt = 1; attempt < attempts && with_best(best); ++attempt) {
        if (best.schedule.size() <= short_enough || best.schedule.size() > longest_walked ||
            is_progress_condition(property) || property == "hang" ||
            failing.operations() > 4 * best.operations())
            break;
        // Another failure of the same case may lie nearer to a short one.
        const auto found =
            explore(failing, {.seed = attempt,
                              .runs = 30'000,
                              .crashes = crashes_in(best.schedule),
                              .property = property,
                              .progress = [&](const auto&) { return with_best(best); }});
        if (!found.failure) continue;
        if (found.violation.property != property) break;
        Shrunk other = Shrinker(*found.failure, property, with_best).run();
        if (size(other.smallest) < size(best)) shrunk = std::move(other);
    }
    return shrunk;
}

}  // namespace confree::check
