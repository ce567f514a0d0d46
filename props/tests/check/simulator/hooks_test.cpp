// What docs/hooks.md promises to a user's algorithm.
#include <gtest/gtest.h>
#include <confree/check/hooks.hpp>
#include <confree/check/report.hpp>

#include <thread>

#include "../scripts.hpp"

namespace {

std::string report_of(const Case& input) { return text_report(input, replay(input)); }

testing::AssertionResult says(const std::string& text, const std::string& words) {
    if (text.find(words) != std::string::npos) return testing::AssertionSuccess();
    return testing::AssertionFailure() << "'" << words << "' is not in\n" << text;
}

struct Named {
    Named() {
        set_name(head, "head");
        set_name(data, "the\ndata");
        set_name(announced, "M");
        set_name(view, "V");
    }

    Memory::Atomic<int> head, unnamed;
    Memory::Plain<int> data;
    std::array<Register<int, Memory>, 2> announced;
    OneShotSnapshot<int, Memory> view{2};
};

TEST(GivenNames, StandInReportsForAtomicsPlainDataRegistersAndSnapshots) {
    const auto script = [](Named& s) {
        s.data.write() = s.head.load(std::memory_order_relaxed);
        s.announced[1].write(s.unnamed.load() + 7);
        return static_cast<int>(s.view.scan(0).size());
    };
    for (const char* lines : {"steps paper\nschedule p1 p2", "memory c++\nschedule p1 p2"}) {
        const std::string text = report_of(Scripted<Named>({script, script}, lines).input);
        for (const char* words :
             {"load head", "load x2", "write M[2] ← 7", "scan V", "p1 wrote the"})
            EXPECT_TRUE(says(text, words));
        EXPECT_FALSE(says(text, "the\ndata"));
    }
}

TEST(Annotations, AreShownBelowTheirStepAndTellStatesApart) {
    const auto states_with = [](std::int64_t value) {
        Scripted scripted({[=](Cells& s) {
            s.x.load();
            annotate("phase", value);
            return s.y.load();
        }});
        const Execution execution = replay(scripted.input);
        EXPECT_TRUE(says(text_report(scripted.input, execution),
                         "x1 → 0\n       |   phase = " + std::to_string(value) + "\n"));
        std::vector<ProtocolState> states;
        observer_of(execution).states(execution, 1, states);
        return states.back().all;
    };
    EXPECT_EQ(states_with(1), states_with(1));
    EXPECT_NE(states_with(1), states_with(2));
}

int add_in_section(Cells& s) {
    const AtomicSection section("add");
    const int old = s.x.load();
    s.x.store(old + 1);
    return old;
}

TEST(AnAtomicSection, IsOneStepOnlyAtPaperSteps) {
    Scripted whole({add_in_section, add_in_section}, "steps paper");
    EXPECT_TRUE(exhaust(whole.input).complete);
    EXPECT_EQ(whole.outcomes, (std::set<std::vector<int>>{{0, 1}, {1, 0}}));
    Scripted apart({add_in_section, add_in_section});
    EXPECT_TRUE(exhaust(apart.input).complete);
    EXPECT_EQ(apart.outcomes.count({0, 0}), 1U);
    EXPECT_TRUE(says(report_of(apart.input), "add: store x1 ← 1"));
}

// Each random script mixes sections with bare accesses to the same atomics.
TEST(AnAtomicSection, HidesNoOutcomeFromTheReduction) {
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        const auto script = [&](std::uint64_t process) -> Script<Cells> {
            return [=](Cells& s) {
                Random random(mix(seed, process));
                int seen = 0;
                const auto access = [&] {
                    auto& cell = random.one_in(2) ? s.x : s.y;
                    random.one_in(2) ? cell.store(1 + static_cast<int>(process))
                                     : static_cast<void>(seen = 4 * seen + cell.load());
                };
                for (int step = 0; step < 2; ++step) {
                    std::optional<AtomicSection> section;
                    if (random.one_in(3)) {
                        section.emplace("both");
                        access();
                    }
                    access();
                }
                return seen;
            };
        };
        Scripted reduced({script(0), script(1), script(2)}, "steps paper");
        Scripted all({script(0), script(1), script(2)}, "steps paper");
        ASSERT_TRUE(exhaust(reduced.input).complete &&
                    exhaust(all.input, 0, Strategy::unreduced).complete);
        ASSERT_EQ(reduced.histories, all.histories) << seed;
    }
}

/// Marks the step after each request, and gives its process few steps alone from then on.
struct Marker final : Observer {
    void after_step(Execution& execution, std::size_t process) const override {
        execution.annotations.push_back({execution.steps.size() - 1, "mark", ++run_local<int>()});
        if (const auto running = RunningProcess::current()) running->set_steps_alone(process, 3);
    }
    [[nodiscard]] std::vector<Remark> remarks(const Execution& execution) const override {
        return {{0, std::to_string(execution.annotations.size()) + " in all"}};
    }
};

TEST(AnObserver, IsToldOfStepsAndShapesBoundsAndReports) {
    static const Marker marker;
    const auto marked = [](Cells& s) {
        s.x.load();
        if (const auto running = RunningProcess::current()) {
            running->observe(marker);
            running->notify_at_next_step();
        }
        for (int i = 0; i < 9; ++i) s.y.load();
        return 0;
    };
    const auto other = [](Cells& s) { return s.z.load(); };
    EXPECT_EQ(violated(Scripted({marked, other}).input), Names{});
    Scripted interrupted({marked, other}, "schedule p1*2 p2");
    EXPECT_EQ(violated(interrupted.input), Names{"obstruction-freedom"});
    const std::string text = report_of(interrupted.input);
    EXPECT_TRUE(says(text, "1 in all"));
    EXPECT_TRUE(says(text, "mark = 1"));  // Although earlier runs have counted too.
}

TEST(Hooks, DoNothingOnARealThread) {
    std::thread([] {
        Named named;
        const AtomicSection section("outside");
        annotate("phase", 1);
        enter_round(1);
        named.head.store(4);
        leave_round(true);
        EXPECT_EQ(named.head.load(), 4);
        EXPECT_FALSE(RunningProcess::current());
    }).join();
}

}  // namespace
