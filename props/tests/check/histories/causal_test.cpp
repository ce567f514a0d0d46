#include <gtest/gtest.h>
#include <confree/check/linearizability.hpp>
#include <confree/check/random.hpp>
#include <confree/examples/counter.hpp>

#include <algorithm>

namespace {

using namespace confree::check;
using confree::examples::Counter;

/// Tries every order. `placed` counts each process's calls so far.
bool has_order(const Counter& state, const History<Counter>& history, const Precedence& precedence,
               std::vector<std::uint32_t> placed) {
    bool done = true;
    std::vector<std::uint32_t> met(placed.size());
    for (std::size_t index = 0; index < history.size(); ++index) {
        const auto& call = history[index];
        const std::uint32_t nth = met[call.process]++;
        done = done && (nth < placed[call.process] || !call.result);
        if (nth != placed[call.process]) continue;
        if (!std::ranges::equal(precedence.of(index), placed, std::less_equal())) continue;
        Counter next = state;
        if (const auto result = next.apply(call.op); call.result && *call.result != result)
            continue;
        ++placed[call.process];
        if (has_order(next, history, precedence, placed)) return true;
        --placed[call.process];
    }
    return done;
}

TEST(CausalLinearizability, AgreesWithBruteForce) {
    std::size_t violations = 0;
    constexpr std::size_t histories = 5000;
    for (std::uint64_t seed = 0; seed < histories; ++seed) {
        Random random(seed);
        const std::size_t n = random.between(2, 4);
        History<Counter> history;
        Precedence precedence{n};
        std::vector clocks(n, std::vector<std::uint32_t>(n));
        std::vector<bool> crashed(n);
        Counter state;
        for (std::size_t i = random.between(2, 8); i > 0; --i) {
            const std::size_t p = random.below(n);
            if (crashed[p]) continue;
            const auto& heard = clocks[random.below(n)];
            for (std::size_t q = 0; q < n; ++q) clocks[p][q] = std::max(clocks[p][q], heard[q]);
            precedence.counts.insert(precedence.counts.end(), clocks[p].begin(), clocks[p].end());
            auto& call = history.emplace_back();
            call.process = p;
            call.op = static_cast<Counter::Op>(random.below(4));
            Counter forgotten = state;
            const auto result = (random.one_in(4) ? forgotten : state).apply(call.op);
            crashed[p] = random.one_in(8);
            if (!crashed[p]) call.result = result, ++clocks[p][p];
        }
        const bool right = has_order({}, history, precedence, std::vector<std::uint32_t>(n));
        ASSERT_EQ(linearize_causally(Counter(), history, precedence).verdict,
                  right ? Verdict::ok : Verdict::violation)
            << seed;
        violations += right ? 0 : 1;
    }
    EXPECT_GT(violations, histories / 20);
    EXPECT_LT(violations, histories / 2);
}

}  // namespace
