// A user's own algorithm in rounds, as docs/hooks.md shows it.
#include <gtest/gtest.h>
#include <confree/check/hooks.hpp>
#include <confree/check/object_target.hpp>
#include <confree/check/report.hpp>

#include <deque>

#include "../../cases.hpp"

namespace {

struct Tickets {
    using Op = int;
    using Result = std::uint64_t;
    Result apply(Op /*op*/) { return ++drawn; }
    bool operator==(const Tickets&) const = default;
    Result drawn = 0;
};

enum class Variant { silent, in_rounds, stuck };

/// Whoever sets the flag of a round first gets that ticket. A late process tries every earlier
/// round.
template <Variant variant>
struct Dispenser {
    explicit Dispenser(std::size_t processes) : round(processes) {}

    std::uint64_t invoke(ProcessId self, int /*op*/) {
        for (;;) {
            const std::uint64_t r = ++round[self];
            while (taken.size() < r) taken.emplace_back();
            if (variant != Variant::silent) enter_round(r);
            const bool won = !taken[r - 1].load() && !taken[r - 1].exchange(true);
            if (variant == Variant::stuck && !won && r == 3) {
                for (;;) taken[0].load();
            }
            if (variant != Variant::silent) leave_round(won);
            if (won) return r;
        }
    }

    std::deque<Memory::Atomic<bool>> taken;
    std::vector<std::uint64_t> round;
};

template <Variant variant>
Case late_comer(const std::string& schedule = "") {
    Target target =
        object_target<Dispenser<variant>, Tickets>("tickets", {{"draw", 0}}, {Progress::lock_free});
    target.bounds = [](std::size_t processes, StepSize) {
        return Bounds{.round_steps = 2,
                      .solo_rounds = 2,
                      .contended_rounds = processes + 2,
                      .chase_rounds = 2};
    };
    return parse("target tickets\np1 draw*30\np2 draw\n" + schedule, {target});
}

TEST(Rounds, GiveAProcessThatLagsTheStepsToCatchUp) {
    EXPECT_EQ(violated(late_comer<Variant::silent>()), Names{"obstruction-freedom"});
    EXPECT_EQ(violated(late_comer<Variant::in_rounds>()), Names{});
    EXPECT_FALSE(explore(late_comer<Variant::in_rounds>(), {.runs = 2000}).failure);
}

TEST(Rounds, ExcuseNoProcessThatIsStuck) {
    const Names found = violated(late_comer<Variant::stuck>());
    EXPECT_EQ(std::ranges::count(found, "obstruction-freedom"), 1);
}

TEST(Rounds, AreShownInBothReports) {
    const Case input = late_comer<Variant::in_rounds>("schedule p1*2 p2*3");
    const Execution execution = replay(input);
    const std::string text = text_report(input, execution);
    EXPECT_NE(text.find("adopts in round 1"), std::string::npos) << text;
    EXPECT_NE(text.find("commits in round 2"), std::string::npos) << text;
    EXPECT_EQ(timeline(input, execution, "", "").lanes.at(1).rounds.size(), 2U);
}

}  // namespace
