// Tries to starve one call for as long as its bound allows, which generated cases are too short
// for.
#pragma once

#include <confree/check/base/random.hpp>
#include <confree/check/simulator/runner.hpp>

#include <optional>
#include <string>
#include <vector>

namespace confree::check::detail {

/// It takes the longest call of a run, and gives the other processes many more calls. From a point
/// inside that call it repeats the last moves, or else puts a whole call of a rival after each of
/// the victim's steps. Once the victim returns everyone crashes, so correct code costs little.
class Siege final : public Scheduler {
public:
    /// Whether one of those sought forbids starvation, under a bound that needs this.
    static bool applies(const Case& input, const std::vector<std::string>& sought);
    /// Null if there is none.
    static const CallRecord* longest_call(const Execution& execution);

    /// Empty if the run has no call that a rival could disturb.
    static std::optional<Siege> plan(const Case& input, const Execution& execution, Random& random);

    /// The longer case to run.
    [[nodiscard]] const Case& input() const { return case_; }
    Move choose(const Position& position) override;

private:
    explicit Siege(Case input) : case_(std::move(input)) {}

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
