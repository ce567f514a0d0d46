#include <gtest/gtest.h>
#include <confree/check/linearizability.hpp>

#include <array>
#include <string>

#include "brute_force.hpp"
#include "workloads.hpp"

namespace confree::tests {
namespace {

using check::History;
using check::linearize;
using check::never;
using check::Verdict;

// Any erased of 4 states and 4 operations, so that no pruning rule can lean on a tidy object.
struct Automaton {
    using Op = unsigned;
    using Result = bool;

    Result apply(Op op) {
        const auto entry = table >> (3 * (4 * state + op));
        state = entry & 3;
        return (entry & 4) != 0;
    }
    bool operator==(const Automaton&) const = default;

    std::uint64_t table = 0;
    std::uint64_t state = 0;
};

unsigned operation(const Automaton& /*object*/, std::uint64_t n, long /*values*/) { return n % 4; }

// The least that the checker accepts: nothing but results can be compared.
struct Opaque {
    struct Op {
        Cell::Op inner;
    };
    using Result = Cell::Result;
    Result apply(const Op& op) { return cell.apply(op.inner); }
    Cell cell;
};

Opaque::Op operation(const Opaque& object, std::uint64_t n, long values) {
    return {tests::operation(object.cell, n, values)};
}

// Keys that can be neither hashed nor ordered.
struct OddKeys : Set {
    struct Key {
        long element;
        bool operator==(const Key&) const = default;
    };
    static Key key(const Op& op) { return {op.element}; }
};

// No two orders of its appends give one state.
struct Journal {
    using Op = char;
    using Result = std::size_t;
    Result apply(Op op) {
        text += op;
        return 0;
    }
    bool operator==(const Journal&) const = default;
    std::string text;
};

History<Journal> hard_history() {
    History<Journal> history;
    for (char op = 'a'; op <= 'z'; ++op) history.push_back({history.size(), op, 0, 0, 1});
    history.push_back({0, '.', 1, 2, 3});
    return history;
}

template <class Object>
bool agrees(const check::Linearization& found, const Object& initial,
            const History<Object>& history, std::uint64_t reach) {
    if (reach_of(initial, history, found.order) != reach) return false;
    if (reach == never) return found.verdict == Verdict::ok && !found.stuck;
    return found.verdict == Verdict::violation && found.stuck &&
           history[*found.stuck].returned == reach &&
           std::count(found.order.begin(), found.order.end(), *found.stuck) == 0;
}

// The full search is also called alone, since small histories seldom get past the cheap attempts.
template <class Make>
void expect_agreement_with_brute_force(Make make, long many = 1) {
    std::array<int, 2> verdicts{};
    EXPECT_TRUE(holds_often([&] {
        const auto initial = make();
        const auto history = small_history(initial, many);
        const auto reach = best_reach(initial, history);
        ++verdicts[reach == never];
        RC_ASSERT(agrees(linearize(initial, history), initial, history, reach));
        check::detail::TypedHistory erased(initial, history);
        RC_ASSERT(
            agrees(check::detail::search(erased, initial, history, {}), initial, history, reach));
    }));
    EXPECT_GT(verdicts[0], verdicts[1] / 20);
    EXPECT_GT(verdicts[1], verdicts[0] / 20);
}

template <class Object>
class AnyObject : public testing::Test {};
using Objects = testing::Types<Counter, Cell, Map, Set, Queue, Opaque, OddKeys>;
TYPED_TEST_SUITE(AnyObject, Objects, );

TYPED_TEST(AnyObject, VerdictAndWitnessAgreeWithBruteForce) {
    expect_agreement_with_brute_force([] { return TypeParam{}; });
}

TEST(Linearize, AgreesWithBruteForceOnRandomAutomata) {
    expect_agreement_with_brute_force([] { return Automaton{pick(0, std::size_t{1} << 48)}; });
}

TEST(Linearize, AgreesWithBruteForceOnAQueueThatStartsWithItems) {
    expect_agreement_with_brute_force([] { return Queue{{1, 0}}; });
}

TEST(Linearize, AgreesWithBruteForceOnAQueueOfDistinctValues) {
    for (const long many : {3, 1000})
        expect_agreement_with_brute_force([] { return Queue{}; }, many);
}

TEST(Linearize, AQueueOfDistinctValuesNeedsNoSearch) {
    EXPECT_TRUE(holds_often([] {
        const auto history = small_history(Queue{}, 1L << 40);
        const Queue empty;
        check::detail::TypedHistory erased(empty, history);
        const auto found = check::detail::search(erased, empty, history, {.seconds = 0});
        RC_ASSERT(found.verdict ==
                  (best_reach(empty, history) == never ? Verdict::ok : Verdict::violation));
        RC_ASSERT(reach_of(empty, history, found.order).has_value());
    }));
    const auto crowded = history_of(Queue{}, {20'000, 200, 200, 1, 10}, 1, 1L << 40);
    EXPECT_TRUE(agrees(linearize(Queue{}, crowded, {.seconds = 0}), Queue{}, crowded, never));
}

template <class Object>
class ExampleObject : public testing::Test {};
using Examples = testing::Types<Counter, Cell, Map, Set, Queue>;
TYPED_TEST_SUITE(ExampleObject, Examples, );

TYPED_TEST(ExampleObject, LongHistoriesOfDescheduledThreadsAreLinearized) {
    for (const long values : {3L, 1L << 40}) {
        const auto history = history_of(TypeParam{}, {4000, 16, 2, 200}, 1, values);
        EXPECT_TRUE(agrees(linearize(TypeParam{}, history), TypeParam{}, history, never));
    }
}

TYPED_TEST(ExampleObject, SavedHistoriesKeepTheirVerdict) {
    EXPECT_TRUE(rc::check([] {
        const auto history = small_history(TypeParam{});
        const auto saved =
            check::CheckedHistory::of_text(check::to_edn(history), check::model_name<TypeParam>);
        RC_ASSERT(saved.calls() == history.size());
        RC_ASSERT((saved.verdict() == Verdict::ok) == (best_reach(TypeParam{}, history) == never));
    }));
}

// Too long for the cheap attempts, so the necessary conditions see them.
TYPED_TEST(ExampleObject, SavedHistoriesThatAreLinearizablePass) {
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
        const auto history = history_of(TypeParam{}, {40, 4, 4, 1, 3 * (seed % 4)}, seed, 4);
        const auto text = check::to_edn(history);
        ASSERT_EQ(check::CheckedHistory::of_text(text, check::saved_model(text)).verdict(),
                  Verdict::ok)
            << text;
    }
}

TEST(Linearize, FindsOneWrongPopInALongQueueHistory) {
    auto history = history_of(Queue{}, {4000, 8, 2, 200}, 1, 1L << 40);
    const auto wrong = std::find_if(history.begin() + 3000, history.end(),
                                    [](const auto& call) { return call.op == Queue::pop(); });
    ASSERT_NE(wrong, history.end());
    wrong->result = -1;
    const auto found = linearize(Queue{}, history);
    ASSERT_EQ(found.verdict, Verdict::violation);
    EXPECT_GT(found.order.size(), 2900U);
    EXPECT_LE(history.at(found.stuck.value_or(0)).returned, wrong->returned);
}

TEST(Linearize, FindsAReadOfAnUnwrittenValueAmongManyLostWrites) {
    auto history = history_of(Cell{}, {1000, 5, 5, 1, 8}, 1, 5);
    history.push_back({0, Cell::read(), 5, never - 2, never - 1});
    const auto found = linearize(Cell{}, history);
    EXPECT_TRUE(agrees(found, Cell{}, history, never - 1));
}

// The first `step` fits in state 0 without effect, so the second must be the one that moves on.
TEST(Linearize, OfTwoEqualCallsTheLaterMayBeTheOneThatTakesEffect) {
    enum : unsigned { step, arm, is_done };
    Automaton automaton;
    const auto succeeds = [&](std::uint64_t from, unsigned op, std::uint64_t to) {
        automaton.table |= (4 | to) << (3 * (4 * from + op));
    };
    succeeds(0, step, 0);
    succeeds(0, arm, 1);
    succeeds(1, step, 2);
    succeeds(2, is_done, 3);
    const History<Automaton> history{{0, step, true, 0, 10},
                                     {1, arm, true, 1, 2},
                                     {1, step, true, 3, 11},
                                     {2, is_done, true, 4, 5}};
    check::detail::TypedHistory erased(automaton, history);
    EXPECT_EQ(search_by_key(erased, {}).order, (std::vector<std::size_t>{0, 1, 2, 3}));
}

TEST(Linearize, AnEmptyHistoryIsLinearizable) {
    EXPECT_EQ(linearize(Map{}, {}).verdict, Verdict::ok);
}

TEST(Linearize, RefusesACallThatReturnsBeforeItIsInvoked) {
    const History<Counter> history{{0, Counter::Op::read, 0, 2, 1}};
    EXPECT_THROW(linearize(Counter{}, history), std::invalid_argument);
}

TEST(Linearize, IsUnknownWhenTimeRunsOut) {
    const auto found = linearize(Journal{}, hard_history(), {.seconds = 0.01});
    EXPECT_EQ(found.verdict, Verdict::unknown);
    EXPECT_FALSE(found.stuck);
}

TEST(Linearize, IsUnknownWhenStepsRunOut) {
    EXPECT_EQ(linearize(Journal{}, hard_history(), {.steps = 10'000}).verdict, Verdict::unknown);
}

TEST(Linearize, RemembersStatesOfPlainBytesThatLackEquality) {
    struct Sum {
        using Op = long;
        using Result = bool;
        Result apply(Op op) { return (total += op) > 0; }
        long total = 0;
    };
    History<Sum> history;
    for (long p = 1; p <= 12; ++p) history.push_back({static_cast<std::size_t>(p), p, true, 0, 1});
    history.push_back({0, -1000, true, 2, 3});
    EXPECT_EQ(linearize(Sum{}, history, {.steps = 1'000'000}).verdict, Verdict::violation);
}

TEST(Linearize, IsUnknownWhenMemoryRunsOut) {
    EXPECT_EQ(linearize(Journal{}, hard_history(), {.bytes = 1 << 20}).verdict, Verdict::unknown);
}

struct Journals {
    struct Op {
        bool second;
        char letter;
    };
    using Result = std::size_t;
    static bool key(const Op& op) { return op.second; }
    Result apply(const Op& op) { return journals[op.second].apply(op.letter); }
    std::array<Journal, 2> journals;
};

TEST(Linearize, AHardKeyDoesNotHideAViolationOnAnother) {
    History<Journals> history;
    for (const auto& call : hard_history()) {
        history.push_back({0, {false, call.op}, call.result, call.invoked, call.returned});
    }
    history.push_back({0, {true, 'a'}, 1, 4, 5});
    const auto found = linearize(Journals{}, history);
    EXPECT_EQ(found.verdict, Verdict::violation);
    EXPECT_EQ(found.stuck, history.size() - 1);
}

}  // namespace
}  // namespace confree::tests
