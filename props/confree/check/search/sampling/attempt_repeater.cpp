#include "attempt_repeater.hpp"

#include <algorithm>

#include "policies.hpp"

namespace confree::check::detail {

AttemptRepeater::AttemptRepeater(const SearchSetup& setup)
    : runner_(setup.runner), sought_(sought_conditions(runner_, setup.options)) {}

void AttemptRepeater::learn(const Execution& execution) {
    // The best run may be a dead end. So one that equals it replaces it, and once its tries are
    // used up, any run does.
    if (!promising()) forget();
    const auto least = std::max(failed_.count, tuning::fewest_attempts_to_repeat);
    const FailedAttempts found = most_failed_attempts(
        {runner_.input(), runner_.bounds(), sought_, execution, observer_of(execution)}, least);
    if (found.count < least) return;
    if (found.count > failed_.count) tries_left_ = tuning::tries_to_repeat;
    failed_ = found;
    moves_.clear();
    for (std::size_t i = 0; i < found.ends[0]; ++i) moves_.push_back(execution.steps[i].move());
}

void AttemptRepeater::forget() {
    failed_ = {};
    tries_left_ = 0;
}

void AttemptRepeater::plan(std::vector<Move>& moves, Random& random) {
    --tries_left_;
    const auto after = [&](std::size_t steps) {
        return moves_.begin() + static_cast<std::ptrdiff_t>(steps);
    };
    const std::size_t known = std::min<std::size_t>(failed_.count, failed_.ends.size());
    const std::size_t last = random.below(known - 1);
    const std::size_t to = failed_.ends[last];
    const std::size_t from = failed_.ends[random.between(last + 1, known - 1)];
    if (random.one_in(2)) return moves.assign(after(0), after(random.between(from, to)));

    moves.assign(after(0), after(to));
    const auto repeatable = [](Move move) { return move.kind != Move::Kind::crash; };
    for (std::uint64_t turn = 0;
         turn < runner_.setup().step_bounds.attempts && moves.size() < longest_sampled_run;
         ++turn) {
        std::copy_if(after(from), after(to), std::back_inserter(moves), repeatable);
    }
}

}  // namespace confree::check::detail
