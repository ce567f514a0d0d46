// What the guided search finds from scratch.
#include <gtest/gtest.h>
#include <confree/check/object_target.hpp>
#include <confree/check/search/strategy.hpp>

#include "../../cases.hpp"

namespace {

// Some of these runs make one hand-off twice in a row.
TEST(GuidedSearch, EachRunIsRepeatedByItsSchedule) {
    Runner runner(
        parse("target bounded\nobject counter\nmemory c++\np1 next*2\np2 next*3\np3 next*3"));
    const ExploreOptions options;
    const auto search = check::detail::guided_search({runner, options, 400});
    for (int made = 0; made < 3000 && search->begin(); ++made) {
        const Execution& execution = runner.run(*search);
        search->end(execution);
        std::size_t moves = 0;
        for (const Segment& part : execution.schedule()) moves += part.count;
        ASSERT_EQ(moves, execution.steps.size()) << "run " << made;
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
