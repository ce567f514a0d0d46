#include "chases.hpp"

#include <confree/check/cases/step_bounds.hpp>
#include <confree/check/liveness/step_bounds.hpp>

#include <algorithm>
#include <array>

#include "rounds.hpp"

namespace confree::check {
namespace {

/// A chase is one catching-up with the highest round. It ends when the process enters a round above
/// the one that was highest when the chase began, or when it has had the steps to do so. However
/// far a process lags, catching up once is one chase, so a long but finite catch-up is no
/// violation.
///
/// For example, p1 is in round 2 and the highest round is 7. Its chase has the steps of five rounds
/// more than usual, and ends when it enters round 8. If the others have reached round 12 by then,
/// that is its next goal.
class Chases final : public Attempts {
public:
    Chases(const std::vector<RoundRecord>& rounds, const Bounds& bounds)
        : rounds_(rounds), bounds_(bounds) {}

    void rewind() override {
        next_ = 0;
        highest_ = 0;
        entered_ = 0;
    }

    std::uint64_t begin(std::size_t process) override {
        goal_[process] = highest_;
        const std::uint64_t lag = highest_ - (has(entered_, process) ? round_[process] : 0);
        return bounds_.attempt + bounds_.unit * std::min<std::uint64_t>(lag, limits::steps);
    }

    [[nodiscard]] std::uint64_t next_boundary() const override {
        return next_ < rounds_.size() ? rounds_[next_].first : never;
    }

    bool pass_boundary() override {
        const RoundRecord& entry = rounds_[next_++];
        round_[entry.process] = entry.round;
        entered_ |= only(entry.process);
        highest_ = std::max(highest_, entry.round);
        return entry.round > goal_[entry.process];
    }

    [[nodiscard]] bool has_boundary(const CallRecord& call) const override {
        return call.rounds != 0;
    }

private:
    const std::vector<RoundRecord>& rounds_;
    detail::StepBounds bounds_;
    std::size_t next_ = 0;
    std::uint64_t highest_ = 0;
    ProcessSet entered_ = 0;
    std::array<std::uint64_t, limits::processes> round_{};  // Of those in `entered_`.
    std::array<std::uint64_t, limits::processes> goal_{};
};

}  // namespace

std::unique_ptr<Attempts> detail::chases(const Execution& execution, const Bounds& bounds,
                                         std::uint64_t least) {
    const auto long_enough = [&](const CallRecord& call) {
        const auto steps_without_return = call.steps - (call.pending() ? 0 : 1);
        return call.rounds + steps_without_return / bounds.round_steps >= least;
    };
    if (std::ranges::none_of(execution.calls, long_enough)) return nullptr;
    return std::make_unique<Chases>(execution.rounds, bounds);
}

void check_progress(const Case& input, const Bounds& bounds, const std::vector<std::string>& names,
                    const Execution& execution, Violations& violations) {
    detail::check_step_bounds({input, bounds, names, execution, detail::round_observer()},
                              violations);
}

}  // namespace confree::check
