// Objects in the C++ model, where one call precedes another only if it happens before it.
#include <gtest/gtest.h>
#include <confree/check/object_target.hpp>

#include "../../cases.hpp"

namespace {

using enum std::memory_order;

struct Switch {
    enum class Op { set, get };
    using Result = int;
    Result apply(Op op) { return op == Op::set ? (on = 1, 0) : on; }
    bool operator==(const Switch&) const = default;
    int on = 0;
};

/// The forgetful one does not look again after it has once found the switch off.
template <bool Forgetful>
struct SharedSwitch {
    explicit SharedSwitch(std::size_t processes) : looked(processes) {}
    int invoke(ProcessId self, Switch::Op op) {
        if (op == Switch::Op::set) return looked[self] = 0, on.store(1, release), 0;
        const int seen = on.load(acquire);
        if (Forgetful && looked[self] != 0) return 0;
        looked[self] = 1 - seen;
        return seen;
    }
    Memory::Atomic<int> on;
    std::vector<int> looked;
};

template <bool Forgetful>
Suite switches() {
    Target target = object_target<SharedSwitch<Forgetful>, Switch>(
        "switch", {{"set", Switch::Op::set}, {"get", Switch::Op::get}}, {Progress::wait_free, 4});
    target.cpp_memory = true;
    return {target};
}

const std::string calls = "target switch\nmemory c++\np1 set\np2 get get\n";

TEST(HappensBefore, AStaleReadLateInTheRunIsNoViolation) {
    const Suite right = switches<false>();
    const Execution execution = run(parse(calls + "schedule p1 p2~1 p2~1", right));
    EXPECT_EQ(execution.calls.back().result, "0");
    EXPECT_EQ(violated(execution.violations), Names{});
    EXPECT_TRUE(exhaust(parse(calls + "p3 get set", right)).complete);
    EXPECT_FALSE(hunt(right.targets().front(), {.runs = 20'000, .crashes = 1}).failure);
}

TEST(HappensBefore, EverySearchOrdersCallsAndSoFindsAForgetfulObject) {
    const Suite wrong = switches<true>();
    for (const auto strategy :
         {Strategy::guided, Strategy::random, Strategy::pct, Strategy::exhaustive}) {
        const auto found = explore(parse(calls, wrong), {.strategy = strategy});
        ASSERT_TRUE(found.failure);
        EXPECT_EQ(violated(parse_case(to_text(*found.failure), wrong)), Names{"linearizability"});
    }
}

TEST(HappensBefore, AHandOffIsAnOrderToViolate) {
    struct Private {
        explicit Private(std::size_t processes) : on(processes) {}
        int invoke(ProcessId self, Switch::Op op) {
            return op == Switch::Op::set ? (on[self].store(1), 0) : on[self].load();
        }
        std::vector<Memory::Atomic<int>> on;
    };
    const Suite own{object_target<Private, Switch>(
        "switch", {{"set", Switch::Op::set}, {"get", Switch::Op::get}})};
    EXPECT_EQ(violated(parse(calls + "schedule p1 p2*2", own)), Names{});
    EXPECT_EQ(violated(parse(calls + "schedule p1 p1>p2 p2*2", own)), Names{"linearizability"});
    for (const auto strategy :
         {Strategy::guided, Strategy::random, Strategy::pct, Strategy::exhaustive}) {
        EXPECT_TRUE(explore(parse(calls, own), {.strategy = strategy}).failure);
        EXPECT_FALSE(
            explore(parse(calls, own), {.strategy = strategy, .runs = 300, .handoffs = 0}).failure);
    }
}

}  // namespace
