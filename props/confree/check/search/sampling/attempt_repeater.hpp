// Builds a livelock or a starvation from the run that has come nearest to one, by going round its
// last failed attempts again and again, or by going on at random from one of them.
#pragma once

#include <confree/check/base/random.hpp>
#include <confree/check/liveness/step_bounds.hpp>

#include <string>
#include <vector>

#include <confree/check/search/strategy.hpp>

namespace confree::check::detail {

class Lasso {
public:
    explicit Lasso(const SearchSetup& setup);

    void learn(const Execution& execution);
    void forget();

    /// Correct code fails a few attempts too, so a run that leads no further is given up.
    [[nodiscard]] bool promising() const { return tries_left_ > 0; }
    /// Gives the moves with which the next run begins.
    void plan(std::vector<Move>& moves, Random& random);

private:
    const Runner& runner_;
    std::vector<std::string> sought_;
    Strain strain_;
    std::vector<Move> moves_;
    std::size_t tries_left_ = 0;
};

}  // namespace confree::check::detail
