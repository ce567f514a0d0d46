// The policy `repeat-attempts`.
#pragma once

#include <confree/check/base/random.hpp>
#include <confree/check/liveness/step_bounds.hpp>
#include <confree/check/search/strategy.hpp>

#include <string>
#include <vector>

namespace confree::check::detail {

/// Builds a livelock or a starvation from the run that has come nearest to one.
///
/// It keeps the run in which one call has failed the most attempts. A later run begins with the
/// same moves. Then it either repeats the moves of the last few failed attempts until the bound is
/// used up, or goes on at random from somewhere among them.
///
/// For example, p1 has failed two attempts, each time because p2 stored in between. Repeating the
/// moves of the second attempt fails it again and again, unless the algorithm has p2 help p1.
class AttemptRepeater {
public:
    explicit AttemptRepeater(const SearchSetup& setup);

    void learn(const Execution& execution);
    void forget();

    /// Whether it has a run that is worth another try.
    [[nodiscard]] bool promising() const { return tries_left_ > 0; }
    /// Gives the moves with which the next run begins.
    void plan(std::vector<Move>& moves, Random& random);

private:
    const Runner& runner_;
    std::vector<std::string> sought_;
    FailedAttempts failed_;
    std::vector<Move> moves_;  // Up to the end of the last failed attempt.
    std::size_t tries_left_ = 0;
};

}  // namespace confree::check::detail
