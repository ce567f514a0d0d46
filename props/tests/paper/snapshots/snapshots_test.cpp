#include <confree/check/snapshot_properties.hpp>

#include "../../scratch.hpp"
#include "../for_all.hpp"

namespace {

class Snapshots : public testing::TestWithParam<std::string> {};

TEST_P(Snapshots, SelfInclusion) { EXPECT_TRUE(for_all(simulated("self-inclusion", GetParam()))); }
TEST_P(Snapshots, Containment) { EXPECT_TRUE(for_all(simulated("containment", GetParam()))); }
TEST_P(Snapshots, Linearizability) {
    EXPECT_TRUE(for_all(simulated("linearizability", GetParam())));
}
TEST_P(Snapshots, WaitFreedom) { EXPECT_TRUE(for_all(simulated("wait-freedom", GetParam()))); }

INSTANTIATE_TEST_SUITE_P(Both, Snapshots, testing::Values("snapshot", "one-shot-snapshot"));

TEST(SnapshotCases, TryTheCppModelAndSoExposeALoadThatOnlyAcquires) {
    const Scratch scratch;
    Property property = simulated("containment", "one-shot-snapshot");
    property.generate = cases_of("one-shot-snapshot", "", "acquire-register");
    property.cases = 100'000;
    property.folder = scratch.path();
    const auto result = for_all(property);
    EXPECT_FALSE(result);
    EXPECT_NE(std::string(result.message()).find("memory c++"), std::string::npos);
}

Names rejected(const History<SnapshotArray>& history) {
    Violations violations;
    check_snapshot(2, history, violations);
    return violated(violations);
}

using Seen = SnapshotArray::Result;

TEST(SnapshotCheckers, RejectAScanWithoutItsOwnWrite) {
    EXPECT_EQ(rejected({{0, {0, 1}, Seen{}, 0, 1}, {0, {0, 0}, Seen{0, 0}, 2, 3}}),
              (Names{"self-inclusion", "linearizability"}));
}

TEST(SnapshotCheckers, RejectViewsThatCross) {
    EXPECT_EQ(rejected({{0, {0, 1}, Seen{}, 0, 2},
                        {1, {1, 1}, Seen{}, 1, 3},
                        {0, {0, 0}, Seen{1, 0}, 4, 6},
                        {1, {1, 0}, Seen{0, 1}, 5, 7}}),
              (Names{"containment", "linearizability"}));
}

TEST(SnapshotCheckers, RejectAStaleScanButNotOneThatOverlapsTheWrite) {
    EXPECT_EQ(rejected({{0, {0, 1}, Seen{}, 0, 1}, {1, {1, 0}, Seen{0, 0}, 2, 3}}),
              Names{"linearizability"});
    EXPECT_EQ(rejected({{0, {0, 1}, Seen{}, 0, 3}, {1, {1, 0}, Seen{0, 0}, 1, 2}}), Names{});
}

}  // namespace
