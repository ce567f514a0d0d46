// Turning the sampler's heuristics off.
#include <gtest/gtest.h>
#include <confree/check/object_target.hpp>
#include <confree/check/search/sampling/policies.hpp>
#include <confree/check/text_file.hpp>

#include "../../cases.hpp"

namespace {

using check::detail::Group;
using check::detail::policy_table;

/// A hash of all the runs of a search from scratch.
std::uint64_t runs_without(const Names& without) {
    struct Hashed final : Program {
        Hashed(std::unique_ptr<Program> given, std::uint64_t& into)
            : inner(std::move(given)), hash(into) {}
        void start() override { inner->start(); }
        void call(std::size_t process, std::size_t index) override { inner->call(process, index); }
        void finish() override { inner->finish(); }
        void judge(Execution& execution) override {
            inner->judge(execution);
            for (const Step& step : execution.steps)
                hash = mix(hash, step.process + 64U * step.choice);
        }
        std::unique_ptr<Program> inner;
        std::uint64_t& hash;
    };
    std::uint64_t hash = 0;
    Target target = *suite().find("helping", "counter");
    // A bound this large needs starvation schedules.
    target.bounds = [bounds = target.bounds](std::size_t processes, StepSize steps) {
        Bounds larger = bounds(processes, steps);
        larger.contended_rounds += 64;
        return larger;
    };
    target.bind = [bind = target.bind, &hash](const Case& input) {
        return std::make_unique<Hashed>(bind(input), hash);
    };
    const auto shared = std::make_shared<const Target>(target);
    EXPECT_FALSE(
        hunt(shared, {.runs = 400, .memory = MemoryModel::cpp, .without = without}).failure);
    Case small = parse("target helping\nobject counter\np1 next\np2 next");
    small.target = shared;
    EXPECT_FALSE(explore(small, {.runs = 600, .without = without}).failure);
    return hash;
}

// Only ordinary programs have alternatives and threads that yield, and `restarts` needs a long
// search.
TEST(Policies, EachOneThatIsTurnedOffChangesTheRuns) {
    const std::uint64_t with_all = runs_without({});
    EXPECT_EQ(runs_without({}), with_all);
    for (const auto& row : policy_table) {
        const bool idle =
            row.name == "alternatives" || row.name == "early-resumes" || row.name == "restarts";
        EXPECT_EQ(runs_without({std::string(row.name)}) == with_all, idle) << row.name;
    }
}

TEST(Policies, EachSchedulingPolicyWorksAlone) {
    const Case input = parse("target gca\nconflicts a-b\np1 a\np2 b");
    for (const auto& kept : policy_table) {
        if (kept.group == Group::other) continue;
        ExploreOptions options{.runs = 300};
        for (const auto& row : policy_table) {
            if (row.name != kept.name) options.without.emplace_back(row.name);
        }
        const Exploration found = explore(input, options);
        EXPECT_FALSE(found.failure) << kept.name;
        EXPECT_GT(found.outcomes.size(), 1U) << kept.name;
        options.without.emplace_back(kept.name);
        EXPECT_THROW(explore(input, options), InputError);
    }
}

TEST(Policies, AnUnknownOneIsRefusedByEverySearch) {
    const Case input = parse("target gca\np1 a\np2 b");
    EXPECT_THROW(explore(input, {.strategy = Strategy::exhaustive, .without = {"luck"}}),
                 InputError);
    EXPECT_THROW(hunt(input.target, {.without = {"luck"}}), InputError);
    EXPECT_EQ(check::detail::policy_names_in("solo, stall,"), (Names{"solo", "stall"}));
}

}  // namespace
