#include "endless_shrinker.hpp"

#include <confree/check/cases/edits.hpp>
#include <confree/check/cases/endless.hpp>
#include <confree/check/cases/subject.hpp>
#include <confree/check/simulator/endless_run.hpp>
#include <confree/check/simulator/runner.hpp>

#include <algorithm>
#include <tuple>

namespace confree::check::detail {
namespace {

constexpr std::size_t laps_in_a_trial = 12;
/// In simulated steps, so that the result is the same on every machine. It is a few seconds.
constexpr std::uint64_t most_effort = 3'000'000;

/// Tries small edits of the stem and the lap, and keeps each that leaves a smaller endless run.
///
/// An edit need not be exact. The edited case is run, and the next case is read off that run: its
/// stem is what came before the laps went alike, and its calls are those that were made.
///
/// For example, dropping one of two equal halves of a lap leaves the same run, with half the lap.
class EndlessShrinker {
public:
    /// With `confirms`, each smaller case must also fail in a full run.
    EndlessShrinker(Case failing, const std::string& property, Processes processes, bool confirms,
                    const ShrinkProgress& keep_going)
        : best_(std::move(failing)),
          property_(property),
          processes_(processes),
          confirms_(confirms),
          keep_going_(keep_going) {}

    Shrunk shrink() && {
        if (const Execution seen = run(best_); seen.lap && seen.breaks_for_ever(property_)) {
            best_ = with_lap(best_, seen, seen.lap->first, seen.lap->end);
        } else {
            return {std::move(best_), effort_ > most_effort};
        }
        while (drop_a_process() || edit(&Case::lap) || edit(&Case::schedule) || move_the_start() ||
               drop_a_call()) {
        }
        return {std::move(best_), effort_ > most_effort};
    }

private:
    static auto size(const Case& input) {
        std::size_t calls = input.operations();
        for (const Word& group : input.repeated_calls) calls += group.size();
        return std::tuple(input.programs.size(), input.schedule.size() + input.lap.size(),
                          moves_in(input.schedule) + moves_in(input.lap), calls, input.lap.size());
    }

    bool attempt(Case edited) {
        if (edited.lap.empty() || effort_ > most_effort || (keep_going_ && !keep_going_(best_)))
            return false;
        effort_ += moves_in(edited.schedule) + laps_in_a_trial * moves_in(edited.lap);
        // A process that now gets further than before must not run out of calls.
        for (std::size_t p = 0; p < edited.repeated_calls.size(); ++p) {
            const Word& calls = edited.programs[p];
            if (edited.repeated_calls[p].empty() && !calls.empty() &&
                edited.target->once != calls.back())
                edited.repeated_calls[p] = {calls.back()};
        }
        const Execution execution = try_laps(edited, laps_in_a_trial);
        if (!execution.lap || !execution.breaks_for_ever(property_)) return false;
        Case smaller = with_lap(edited, execution, execution.lap->first, execution.lap->end);
        if (size(smaller) >= size(best_)) return false;
        if (!(confirms_ ? run(smaller) : try_laps(smaller, laps_in_a_trial))
                 .breaks_for_ever(property_))
            return false;
        best_ = std::move(smaller);
        return true;
    }

    bool drop_a_process() {
        for (std::size_t p = best_.programs.size(); p-- > 0 && best_.programs.size() > 1;) {
            Case edited = best_;
            if (processes_ == Processes::may_go &&
                (best_.target->roles.empty() || p + 1 == best_.programs.size())) {
                remove_process(edited, p);
                if (attempt(std::exchange(edited, best_))) return true;
            }
            const auto is_its_move = [&](const Segment& part) { return part.move.process == p; };
            if (std::erase_if(edited.schedule, is_its_move) +
                        std::erase_if(edited.lap, is_its_move) !=
                    0 &&
                attempt(edited))
                return true;
        }
        return false;
    }

    /// Removes runs of segments, long ones first, and then shortens, joins and swaps single ones.
    bool edit(Schedule Case::*part) {
        const Schedule moves = best_.*part;
        const auto with = [&](const auto& change) {
            Case edited = best_;
            change(edited.*part);
            edited.*part = joined(edited.*part);
            return attempt(std::move(edited));
        };
        const auto segments = static_cast<std::ptrdiff_t>(moves.size());
        for (std::ptrdiff_t length = segments; length > 0;
             length = length > 8 ? length / 2 : length - 1) {
            for (std::ptrdiff_t at = 0; at + length <= segments;
                 at += length > 8 ? length / 2 : 1) {
                if (with([&](Schedule& s) { s.erase(s.begin() + at, s.begin() + at + length); }))
                    return true;
            }
        }
        for (std::size_t at = 0; at < moves.size(); ++at) {
            for (std::uint32_t fewer = moves[at].count - 1; fewer > 0;
                 fewer = fewer > 16 ? fewer / 2 : fewer - 1) {
                if (with([&](Schedule& s) { s[at].count -= fewer; })) return true;
            }
            if (at + 1 < moves.size() && with([&](Schedule& s) { std::swap(s[at], s[at + 1]); }))
                return true;
            if (moves[at].move.weak() && with([&](Schedule& s) { s[at].move.choice = 0; }))
                return true;
        }
        return false;
    }

    /// Begins the lap at another of its moves, with or without the stem that led to it.
    bool move_the_start() {
        Case turned = best_;
        for (std::size_t left = std::min<std::size_t>(moves_in(best_.lap), 256); left > 0; --left) {
            const Move last = turned.lap.back().move;
            if (--turned.lap.back().count == 0) turned.lap.pop_back();
            turned.lap.insert(turned.lap.begin(), {last});
            turned.lap = joined(turned.lap);
            const auto same = std::ranges::find(turned.schedule.rbegin(), turned.schedule.rend(),
                                                last, &Segment::move);
            if (same != turned.schedule.rend()) --same->count;
            turned.schedule = joined(turned.schedule);
            if (attempt(turned)) return true;
        }
        return false;
    }

    bool drop_a_call() {
        if (!subject_of(best_).has_call_lists()) return false;
        for (const auto words : {&Case::programs, &Case::repeated_calls}) {
            for (std::size_t p = 0; p < (best_.*words).size(); ++p) {
                for (std::size_t at = 0; at < (best_.*words)[p].size(); ++at) {
                    Case edited = best_;
                    Word& word = (edited.*words)[p];
                    word.erase(word.begin() + static_cast<std::ptrdiff_t>(at));
                    if (attempt(std::move(edited))) return true;
                }
            }
        }
        return false;
    }

    Case best_;
    const std::string& property_;
    Processes processes_;
    bool confirms_;
    const ShrinkProgress& keep_going_;
    std::uint64_t effort_ = 0;
};

}  // namespace

Shrunk shrink_endless(const Case& failing, const std::string& property, Processes processes,
                      const ShrinkProgress& keep_going) {
    // A case on the way is not confirmed, so the caller is shown the one that is.
    const ShrinkProgress with_first = [&](const Case& /*smallest*/) {
        return !keep_going || keep_going(failing);
    };
    Shrunk quick = EndlessShrinker(failing, property, processes, false, with_first).shrink();
    if (run(quick.smallest).breaks_for_ever(property)) return quick;
    return EndlessShrinker(failing, property, processes, true, with_first).shrink();
}

}  // namespace confree::check::detail
