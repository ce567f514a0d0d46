// The stack's own check, on histories that are longer or more crowded than those of all models.
#include <gtest/gtest.h>
#include <confree/check/histories/search/stack_search.hpp>
#include <confree/check/linearizability.hpp>

#include "brute_force.hpp"
#include "workloads.hpp"

namespace confree::tests {
namespace {

using check::Verdict;
using check::detail::NumberedStack;

/// With that many values, or else with distinct ones.
check::History<NumberedStack> stack_history(const check::HistoryShape& shape, std::size_t seed,
                                            std::size_t values = 0) {
    std::size_t pushes = 0;
    return check::random_history(NumberedStack(), shape, seed, [&](std::uint64_t n) {
        if (n % 2 == 0) return NumberedStack::pop();
        const auto distinct = pushes++;
        return NumberedStack::push(values == 0 ? distinct : n / 2 % std::min(values, pushes));
    });
}

check::Linearization checked_as_stack(const check::History<NumberedStack>& history,
                                      const check::CheckBudget& budget = {}) {
    const NumberedStack empty;
    check::detail::TypedHistory<NumberedStack> erased(empty, history);
    return search(erased, empty, history, budget);
}

check::Linearization checked_as_any_object(const check::History<NumberedStack>& history) {
    const NumberedStack empty;
    check::detail::TypedHistory<NumberedStack> erased(empty, history);
    return search_by_key(erased, {.steps = 50'000});
}

TEST(Stack, VerdictAndWitnessAreThoseOfTheGeneralSearch) {
    int violations = 0;
    EXPECT_TRUE(holds_often([&] {
        auto history =
            stack_history({pick(1, 24), pick(1, 5), pick(1, 4), pick(1, 6), 5 * pick(0, 2)},
                          pick(0, 1'000'000), pick(0, 1) * pick(2, 8));
        for (auto changes = pick(0, 6); changes > 0; --changes) {
            auto& call = history[pick(0, history.size() - 1)];
            auto& other = history[pick(0, history.size() - 1)];
            if (!call.result || !other.result || call.op.pushed || other.op.pushed) continue;
            if (pick(0, 5) == 0) other.result = call.result;
            std::swap(call.result, other.result);
        }
        const auto reach = [&](const check::Linearization& found) {
            return found.stuck ? history[*found.stuck].returned : check::never;
        };
        const auto expected = checked_as_any_object(history);
        RC_PRE(expected.verdict != Verdict::unknown);  // It is exponential in the depth.
        const auto found = checked_as_stack(history);
        violations += found.stuck ? 1 : 0;
        RC_ASSERT(found.verdict == expected.verdict);
        RC_ASSERT(reach(found) == reach(expected));
        RC_ASSERT(reach_of(NumberedStack(), history, found.order) == reach(expected));
    }));
    EXPECT_GT(violations, 500);
}

TEST(Stack, ALongHistoryOfDistinctValuesNeedsNoSearch) {
    for (const std::size_t lose_one_in : {0, 100}) {
        const auto history = stack_history({10'000, 32, 8, 20, lose_one_in}, 1);
        const auto found = checked_as_stack(history, {.steps = 0});
        EXPECT_EQ(found.verdict, Verdict::ok);
        EXPECT_EQ(reach_of(NumberedStack(), history, found.order), check::never);
    }
}

TEST(Stack, RepeatedValuesOfAFewThreadsTakeAFewStepsEach) {
    for (const std::size_t values : {3, 1000}) {
        const auto history = stack_history({5000, 4, 4}, 1, values);
        const auto found = checked_as_stack(history, {.steps = 200 * history.size()});
        EXPECT_EQ(reach_of(NumberedStack(), history, found.order), check::never) << values;
        EXPECT_EQ(checked_as_stack(history, {.steps = 100}).verdict, Verdict::unknown);
        EXPECT_EQ(checked_as_stack(history, {.bytes = 1000}).verdict, Verdict::unknown);
    }
}

TEST(Stack, TheWitnessOfALongViolationNeedsNoSearch) {
    auto history = stack_history({10'000, 32, 8, 20}, 1);
    const std::size_t first = history.size();
    const std::uint64_t later = 1'000'000'000;
    const NumberedStack::Result nothing;
    history.push_back({0, NumberedStack::push(first), nothing, later, later + 1});
    history.push_back({0, NumberedStack::push(first + 1), nothing, later + 2, later + 3});
    history.push_back({0, NumberedStack::pop(), first, later + 4, later + 5});
    const auto found = checked_as_stack(history, {.steps = 0});
    EXPECT_EQ(found.stuck, first + 2);
    EXPECT_EQ(reach_of(NumberedStack(), history, found.order), later + 5);
}

}  // namespace
}  // namespace confree::tests
