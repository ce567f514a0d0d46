// What the guided search finds from scratch, and in how many runs.
#include <gtest/gtest.h>
#include <confree/check/object_target.hpp>

#include <algorithm>

#include "../../cases.hpp"

namespace {

// These want an ambush, a relay and a duel. A search without legs takes more runs on each.
TEST(GuidedSearch, FindsTheBugsThatNeedAFewExactSwitches) {
    for (const auto* name : {"relaxed-word", "return-before-published", "help-in-batches"}) {
        const auto& target = *std::ranges::find(suite().targets(), name, &Target::mutant);
        std::uint64_t left = 24'000;
        for (std::uint64_t seed = 1; seed <= 4; ++seed) {
            const auto found = hunt(target, {.seed = seed,
                                             .runs = left,
                                             .crashes = limits::processes,
                                             .property = target->breaks});
            ASSERT_TRUE(found.failure) << name << ", seed " << seed;
            left -= found.executions;
        }
    }
}

struct Nothing {
    using Op = int;
    using Result = int;
    static Result apply(Op /*op*/) { return 0; }
    bool operator==(const Nothing&) const = default;
};

/// Processes from that index on can keep one another from returning.
template <ProcessId first>
struct Polite {
    explicit Polite(std::size_t /*processes*/) {}
    int invoke(ProcessId self, int /*op*/) {
        if (self < first) return static_cast<void>(turn.load()), 0;
        do {
            turn.store(self);
        } while (turn.load() != self);
        return 0;
    }
    Memory::Atomic<ProcessId> turn;
};

template <ProcessId first>
std::string broken_in_large_cases() {
    Target target =
        object_target<Polite<first>, Nothing>("polite", {{"call", 0}}, {Progress::lock_free});
    target.large = {.processes = 20};
    return hunt(Suite{target}.targets().front(), {.runs = 20'000, .property = "lock-freedom"})
        .violation.property;
}

TEST(GuidedSearch, WaitsOutALivelockThatOnlyLargeCasesHave) {
    EXPECT_EQ(broken_in_large_cases<8>(), "lock-freedom");
    EXPECT_EQ(broken_in_large_cases<limits::processes>(), "");
}

}  // namespace
