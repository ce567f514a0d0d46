// The policy `starvation-schedules`.
#pragma once

#include <confree/check/base/random.hpp>
#include <confree/check/simulator/runner.hpp>

#include <optional>
#include <string>
#include <vector>

namespace confree::check::detail {

/// Tries to starve one call for as long as its bound allows, which generated cases are too short
/// for.
///
/// It takes the longest call of a run as the victim, and gives the other processes many more calls.
/// It replays the run up to a point inside that call. From there it repeats the last moves, or else
/// puts a whole call of a rival after each of the victim's steps. Once the victim returns, every
/// process crashes, so correct code costs little.
///
/// For example, a counter retries a compare-exchange and promises wait-freedom within 5,000 steps.
/// A rival gets 5,064 calls, one between each load and compare-exchange of the victim, which then
/// never returns.
class StarvationSchedule final : public Scheduler {
public:
    /// Whether one of those conditions forbids starvation, under a bound too large for a generated
    /// case.
    static bool applies(const Case& input, const std::vector<std::string>& sought);
    /// Null if the run has no call.
    static const CallRecord* longest_call(const Execution& execution);

    /// Empty if the run has no call that a rival could disturb.
    static std::optional<StarvationSchedule> plan(const Case& input, const Execution& execution,
                                                  Random& random);

    /// The longer case to run.
    [[nodiscard]] const Case& input() const { return case_; }
    Move choose(const Position& position) override;

private:
    explicit StarvationSchedule(Case input) : case_(std::move(input)) {}

    void choose_period(const Execution& execution, std::size_t first, Random& random);
    void lengthen(const Execution& execution, Random& random);
    Move disturb(const Position& position);

    Case case_;
    std::uint8_t victim_ = 0;
    std::uint8_t rival_ = 0;
    ProcessSet rivals_ = 0;
    std::vector<Move> prefix_;
    std::vector<Move> period_;
    std::uint64_t victim_steps_left_ = 0;
};

}  // namespace confree::check::detail
