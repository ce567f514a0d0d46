#include "shrink.hpp"

#include <confree/check/cases/conditions.hpp>
#include <confree/check/cases/endless.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/search/shrinking/endless_shrinker.hpp>
#include <confree/check/simulator/containment/watchdog.hpp>
#include <confree/check/simulator/runner.hpp>

#include <limits>

#include "explore.hpp"

namespace confree::check {

Case shrink(const Case& failing, const std::string& property,
            const std::function<bool()>& keep_going) {
    const auto progress = [&](const Case& /*smallest*/) { return !keep_going || keep_going(); };
    return detail::shrink_with_limit(failing, property, progress).smallest;
}

detail::Shrunk detail::shrink_with_limit(const Case& failing, const std::string& property,
                                         const ShrinkProgress& keep_going) {
    constexpr std::uint64_t attempts = 5;
    constexpr std::size_t short_enough = 8;  // Segments.
    const auto size = [](const Case& input) {
        return std::pair(input.programs.size(), input.operations() + 2 * input.schedule.size());
    };
    const detail::Watchdog::Deadline until_interrupted(std::numeric_limits<double>::infinity());
    if (failing.is_endless()) {
        const Execution seen = run(failing);
        if (seen.breaks_for_ever(property))
            return shrink_endless(failing, property, Processes::may_go, keep_going);
        if (seen.violation(property) == nullptr) return {failing};
        return shrink_with_limit(finite_part(failing, seen), property, keep_going);
    }
    Shrunk shrunk = shrink_once(failing, property, keep_going);
    const Case& best = shrunk.smallest;
    const ShrinkProgress with_best = [&](const Case& /*other*/) {
        return !Watchdog::of_this_thread().overdue() && (!keep_going || keep_going(best));
    };
    for (std::uint64_t attempt = 1; attempt < attempts && with_best(best); ++attempt) {
        if (best.schedule.size() <= short_enough ||
            best.schedule.size() > longest_walked_schedule || is_progress_condition(property) ||
            property == builtin::hang || failing.operations() > 4 * best.operations())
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
        Shrunk other = shrink_once(*found.failure, property, with_best);
        if (size(other.smallest) < size(best)) shrunk = std::move(other);
    }
    return shrunk;
}

}  // namespace confree::check
