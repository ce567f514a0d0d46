#include <gtest/gtest.h>
#include <confree/check/relation.hpp>

#include <algorithm>

#include "../../cases.hpp"

namespace {

enum class Flaw { none, state, asymmetry, chance };

template <Flaw flaw>
struct Dial {
    enum class Op { turn, twice, look, rest };
    using Result = int;

    static bool conflicts(Op a, Op b) {
        if (flaw == Flaw::asymmetry && a == Op::rest) return false;
        return a != b && (flaw != Flaw::state || a >= Op::look || b >= Op::look);
    }
    Result apply(Op op) {
        static int applied = 0;
        if (op == Op::turn) value = (value + 1) % 5;
        if (op == Op::twice && value >= 3) value = 2 * value % 5;
        return op == Op::look ? value + (flaw == Flaw::chance ? ++applied : 0) : 0;
    }
    int value = 0;
};

template <Flaw flaw>
RelationReport relation_of() {
    using Op = typename Dial<flaw>::Op;
    return check_relation(
        model<Dial<flaw>>(
            "dial",
            {{"turn", Op::turn}, {"twice", Op::twice}, {"look", Op::look}, {"rest", Op::rest}}),
        2000);
}

/// `look` is declared to read only, and when `sly`, at 4 it does not.
template <bool sly>
struct Watched : Dial<Flaw::none> {
    static bool conflicts(Op /*a*/, Op /*b*/) { return true; }
    static bool reads_only(Op op) { return op == Op::look; }
    Result apply(Op op) { return sly && op == Op::look && value == 4 ? value-- : Dial::apply(op); }
};

TEST(Relation, AnOperationThatIsDeclaredToReadOnlyMustChangeNothing) {
    using Op = Dial<Flaw::none>::Op;
    const std::vector<std::pair<std::string, Op>> operations{{"turn", Op::turn},
                                                             {"look", Op::look}};
    EXPECT_TRUE(check_relation(model<Watched<false>>("dial", operations), 2000).failures.empty());
    const auto found = check_relation(model<Watched<true>>("dial", operations), 2000);
    ASSERT_EQ(found.failures.size(), 1U);
    EXPECT_EQ(
        found.failures[0].second.witness,
        "After [turn turn turn turn], look is declared to read only, but it changes the state.");
    EXPECT_EQ(violated(found.failures[0].first), Names{"reads-only"});
}

TEST(Relation, AWitnessIsShortestAndReplaysEvenIfOnlyTheStatesDiffer) {
    const auto found = relation_of<Flaw::state>();
    ASSERT_EQ(found.failures.size(), 1U);
    EXPECT_EQ(to_text(found.failures[0].first),
              "confree 1\ntarget relation\nobject dial\np1 turn turn turn twice\n");
    EXPECT_EQ(violated(found.failures[0].first), Names{"commutativity"});
}

TEST(Relation, AMistakeThatShowsOnlyInAFullObjectIsFoundWithoutEquality) {
    struct Buffer {
        enum class Op { put, take, size };
        using Result = std::size_t;
        static bool conflicts(Op a, Op b) { return a != b || a == Op::take; }
        Result apply(Op op) {
            if (op == Op::size) return items.size();
            if (items.size() == (op == Op::put ? 40 : 0)) return 0;
            items.resize(op == Op::put ? items.size() + 1 : items.size() - 1);
            return 1;
        }
        std::vector<int> items;
    };
    using enum Buffer::Op;
    const auto found =
        check_relation(model<Buffer>("buffer", {{"put", put}, {"take", take}, {"size", size}}));
    ASSERT_EQ(found.failures.size(), 1U);
    EXPECT_EQ(found.failures[0].first.programs.at(0), Word(41, 0));
}

/// `==` ignores the order of the keys, which shows only once `hidden` others have been taken.
template <std::size_t hidden, bool looking_reorders = false>
struct Pool {
    using Op = int;  // Adds that key; 0 takes one, and -1 looks.
    using Result = int;
    static bool conflicts(Op a, Op b) { return looking_reorders || a <= 0 || b <= 0; }
    static bool reads_only(Op op) { return op < 0; }
    Result apply(Op op) {
        if (op < 0 && looking_reorders) std::ranges::reverse(keys);
        if (op > 0 && std::ranges::count(keys, op) == 0) keys.push_back(op);
        if (op != 0 || keys.empty()) return 0;
        if (taken < hidden) return ++taken, 0;
        const int last = keys.back();
        keys.pop_back();
        return last;
    }
    bool operator==(const Pool& other) const {
        return taken == other.taken && std::ranges::is_permutation(keys, other.keys);
    }
    std::vector<int> keys;
    std::size_t taken = 0;
};

template <class Object>
RelationReport relation_of_pool() {
    return check_relation(
        model<Object>("pool", {{"take", 0}, {"look", -1}, {"add1", 1}, {"add2", 2}}), 5000);
}

TEST(Relation, StatesThatEqualityConfusesAreToldApartByFurtherCalls) {
    const auto plain = relation_of_pool<Pool<0>>();
    ASSERT_EQ(plain.failures.size(), 1U);
    EXPECT_EQ(
        plain.failures[0].second.witness,
        "In the initial state, add1 and add2 are declared to commute, but their two orders end "
        "in different states: take then returns 2 in one and 1 in the other, although == calls "
        "them equal.");
    for (const auto& [found, property] : {std::pair{plain, "commutativity"},
                                          {relation_of_pool<Pool<5>>(), "commutativity"},
                                          {relation_of_pool<Pool<2, true>>(), "reads-only"}}) {
        ASSERT_EQ(found.failures.size(), 1U);
        EXPECT_EQ(violated(found.failures[0].first), Names{property});
    }
}

TEST(Relation, AnObjectThatAbortsLeavesACase) {
    struct Fragile {
        using Op = int;
        using Result = int;
        static bool conflicts(Op /*a*/, Op /*b*/) { return true; }
        Result apply(Op /*op*/) { return ++calls < 5 ? calls : (std::abort(), 0); }
        bool operator==(const Fragile&) const = default;
        int calls = 0;
    };
    catch_faults();
    const auto found = check_relation(model<Fragile>("fragile", {{"call", 0}}));
    ASSERT_EQ(found.failures.size(), 1U);
    EXPECT_EQ(violated(found.failures[0].first), Names{"exception"});
}

TEST(Relation, AsymmetryChanceAndNeedlessConflictsAreReported) {
    EXPECT_EQ(relation_of<Flaw::asymmetry>().failures.at(0).second.property, "symmetry");
    EXPECT_EQ(relation_of<Flaw::chance>().failures.at(0).second.property, "determinism");
    EXPECT_TRUE(relation_of<Flaw::chance>().failures.at(0).second.witness.starts_with(
        "In the initial state, look is not deterministic"));
    const auto right = relation_of<Flaw::none>();
    EXPECT_TRUE(right.failures.empty());
    EXPECT_EQ(right.never_seen_to_conflict,
              (std::vector<std::pair<std::string, std::string>>{
                  {"turn", "rest"}, {"twice", "rest"}, {"look", "rest"}}));
}

}  // namespace
