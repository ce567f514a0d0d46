#include "attempt_repeater.hpp"

#include <algorithm>

namespace confree::check::detail {

Lasso::Lasso(const SearchSetup& setup)
    : runner_(setup.runner), sought_(sought(runner_, setup.options)) {}

void Lasso::learn(const Execution& execution) {
    constexpr std::uint64_t fewest_attempts = 2;
    constexpr std::size_t patience = 64;
    // The best may be a dead end. So a run that equals it replaces it, and at last any does.
    if (!promising()) forget();
    const auto least = std::max(strain_.attempts, fewest_attempts);
    const Strain found = strain(runner_.input(), runner_.bounds(), sought_, execution, least);
    if (found.attempts < least) return;
    if (found.attempts > strain_.attempts) tries_left_ = patience;
    strain_ = found;
    moves_.clear();
    for (std::size_t i = 0; i < found.ends[0]; ++i) moves_.push_back(execution.steps[i].move());
}

void Lasso::forget() {
    strain_ = {};
    tries_left_ = 0;
}

void Lasso::plan(std::vector<Move>& moves, Random& random) {
    --tries_left_;
    const auto after = [&](std::size_t steps) {
        return moves_.begin() + static_cast<std::ptrdiff_t>(steps);
    };
    const std::size_t known = std::min<std::size_t>(strain_.attempts, strain_.ends.size());
    const std::size_t last = random.below(known - 1);
    const std::size_t to = strain_.ends[last];
    const std::size_t from = strain_.ends[random.between(last + 1, known - 1)];
    if (random.one_in(2)) return moves.assign(after(0), after(random.between(from, to)));

    moves.assign(after(0), after(to));
    const auto repeatable = [](Move move) { return move.kind != Move::Kind::crash; };
    for (std::uint64_t turn = 0;
         turn < runner_.bounds().contended_rounds && moves.size() < limits::steps / 10; ++turn) {
        std::copy_if(after(from), after(to), std::back_inserter(moves), repeatable);
    }
}

}  // namespace confree::check::detail
