#include <gtest/gtest.h>
#include <confree/check/generate.hpp>
#include <confree/check/shrink.hpp>

#include <csignal>
#include <cstring>

#include "../scripts.hpp"

namespace {

using Outcomes = std::set<std::vector<int>>;
constexpr auto relaxed = std::memory_order_relaxed;
constexpr auto release = std::memory_order_release;
constexpr auto acquire = std::memory_order_acquire;
constexpr auto seq_cst = std::memory_order_seq_cst;
const std::string buffered = "memory store-buffer";

TEST(Simulator, SkipsStepsOfFinishedProcessesAndThenRunsTheLowestFirst) {
    const Execution execution =
        run(parse("target gca\np1 a\np2 b\np3 c\np4 d\nschedule p3*9 p4! p4 p2"));
    EXPECT_EQ(execution.schedule(),
              parse("target gca\np1\np2\np3\np4\nschedule p3*4 p4! p2 p1*4 p2*3").schedule);
    EXPECT_EQ(execution.calls.size(), 3U);
}

TEST(Simulator, GivesTheSameRunsInEveryBuild) {
    std::uint64_t hash = 0;
    for (const std::string name :
         {"snapshot-all-moves", "gca-memory-steps", "helping-memory-steps"}) {
        const auto file =
            CONFREE_SOURCE_DIR "/corpus/" + name.substr(0, name.find('-')) + "/" + name + ".case";
        for (const Step& step : run(read_case(file, suite())).steps) {
            hash = mix(hash, step.process * 1000 + step.access.object * 8 +
                                 static_cast<unsigned>(step.access.action));
        }
    }
    EXPECT_EQ(hash, 18357892812285381234U);
}

struct StoresWhenDestroyed {
    ~StoresWhenDestroyed() {
        cell.store(9);
        ++destroyed;
    }
    Memory::Atomic<int>& cell;
    int& destroyed;
};

TEST(Simulator, ACrashedProcessIsUnwoundAndItsDestructorsTakeNoStep) {
    int destroyed = 0;
    Memory::Atomic<int> outside;
    Scripted<> test({[&](Cells& m) {
                         const StoresWhenDestroyed guard{outside, destroyed};
                         m.x.store(1);
                         m.x.store(2);
                         return 0;
                     },
                     [](Cells& m) { return m.x.load(); }},
                    "schedule p1 p1!");
    EXPECT_EQ(run(test.input).steps.size(), 3U);
    EXPECT_EQ(test.outcomes, (Outcomes{{-1, 1}}));
    EXPECT_EQ(destroyed, 1);
    EXPECT_EQ(outside.load(), 0);
}

TEST(Simulator, AProcessCanCrashInNoexceptCodeOrUnderACatchAll) {
    const Script<Cells> stubborn = [](Cells& m) {
        for (;;) {
            try {
                return m.x.load() + m.y.load();
            } catch (...) {
            }
        }
    };
    Scripted<> test({[](Cells& m) noexcept { return m.x.load() + m.y.load(); }, stubborn});
    EXPECT_TRUE(exhaust(test.input, 2).complete);
    EXPECT_EQ(test.outcomes, (Outcomes{{-1, -1}, {-1, 0}, {0, -1}, {0, 0}}));
}

TEST(Simulator, EachProcessHandlesItsOwnException) {
    const auto thrower = [](int id) {
        return [id](Cells& m) {
            try {
                try {
                    throw id;
                } catch (...) {
                    m.x.store(id);
                    m.x.store(id);
                    throw;
                }
            } catch (int thrown) {
                return thrown;
            }
        };
    };
    Scripted<> test({thrower(1), thrower(2)});
    EXPECT_TRUE(exhaust(test.input).complete);
    EXPECT_EQ(test.outcomes, (Outcomes{{1, 2}}));
}

TEST(Simulator, AnAbortOrABadAccessIsAViolationThatReplays) {
    catch_faults();
    for (const int signal : {SIGABRT, SIGSEGV}) {
        const Script<Cells> fragile = [signal](Cells& m) {
            if (m.x.load() == 0) return 0;
            if (signal == SIGABRT) std::abort();
            return std::raise(signal);
        };
        Scripted<> test({[](Cells& m) { return m.x.store(1), m.x.store(0), 0; }, fragile});
        const auto found = explore(test.input);
        ASSERT_TRUE(found.failure);
        EXPECT_TRUE(found.violation.witness.starts_with("p2 died of SIG"));
        EXPECT_EQ(violated(*found.failure), Names{"exception"});
        EXPECT_TRUE(violated(test.input).empty());
    }
    EXPECT_DEATH(std::abort(), "");
}

TEST(Simulator, AnUncaughtExceptionIsAViolation) {
    Scripted<> test(
        {[](Cells& m) -> int { throw std::runtime_error(std::to_string(m.x.load())); }});
    EXPECT_EQ(violated(test.input), Names{"exception"});
}

TEST(Simulator, AnEndlessSpinEndsAtTheStepBudgetAndTheOthersGoOn) {
    Scripted<> test({[](Cells& m) {
                         while (m.x.load() == 0) {
                         }
                         return 0;
                     },
                     [](Cells& m) { return m.x.exchange(1); }});
    const Execution execution = run(test.input);
    EXPECT_EQ(violated(execution.violations), Names{"obstruction-freedom"});
    EXPECT_EQ(execution.steps.size(), 1001U);
    test.input.schedule = execution.schedule();
    EXPECT_EQ(violated(parse_case(to_text(test.input), test.known)), Names{"obstruction-freedom"});
}

struct Fragile {
    ~Fragile() { EXPECT_FALSE(changing); }
    Memory::Atomic<int> x;
    volatile bool changing = false;
};

TEST(Simulator, AnObjectInWhichAProcessHangsIsNeverDestroyed) {
    Scripted<Fragile> test({[](Fragile& m) {
        for (m.changing = m.x.load() == 0; m.changing;) continue;
        return 0;
    }});
    Target impatient = *test.input.target;
    impatient.patience = 0.1;
    test.input.target = std::make_shared<Target>(impatient);
    Runner runner(test.input);
    for (int i = 0; i < 2; ++i)
        EXPECT_EQ(violated(runner.run(Schedule()).violations), Names{"hang"});
}

TEST(Simulator, UpdatesAreAtomic) {
    Scripted<> test({[](Cells& m) { return m.x.fetch_add(1); },
                     [](Cells& m) { return m.x.exchange(5); },
                     [](Cells& m) {
                         int expected = 1;
                         return m.x.compare_exchange_strong(expected, 7) ? 100 : expected;
                     }});
    EXPECT_TRUE(exhaust(test.input).complete);
    EXPECT_EQ(test.outcomes,
              (Outcomes{{0, 1, 5}, {0, 7, 100}, {5, 0, 6}, {5, 0, 5}, {0, 1, 0}, {5, 0, 0}}));
}

struct Padded {
    char tag;
    int value;
};

/// The padding holds `filler`.
Padded padded(char tag, int value, int filler) {
    Padded made;
    std::memset(&made, filler, sizeof made);
    made.tag = tag;
    made.value = value;
    return made;
}

TEST(Simulator, CompareExchangeLooksAtNoPadding) {
    Memory::Atomic<Padded> cell(padded(1, 2, 0x55));
    Padded expected = padded(1, 2, 0xAA);
    EXPECT_TRUE(cell.compare_exchange_strong(expected, padded(3, 2, 0x11)));
    EXPECT_FALSE(cell.compare_exchange_strong(expected, padded(5, 6, 0x22)));
    EXPECT_EQ(expected.tag, 3);
}

TEST(Simulator, NoCodeOfACallRunsBeforeItsFirstStep) {
    int unseen = 0;
    const Script<Cells> draw = [&](Cells& m) {
        const int mine = unseen++;
        return m.x.load(), mine;
    };
    Scripted<> test({draw, draw}, "schedule p2");
    run(test.input);
    EXPECT_EQ(test.outcomes, (Outcomes{{1, 0}}));
}

TEST(Simulator, AnExceptionThatCannotLeaveNoexceptCodeIsAViolation) {
    const auto thrower = [] { throw std::runtime_error("trapped"); };
    Scripted<> test({[&](Cells& m) noexcept { return m.x.load(), std::function(thrower)(), 0; }});
    EXPECT_EQ(run(test.input).violation("exception")->witness,
              "p1 threw: trapped, inside noexcept code.");
}

TEST(Simulator, CodeThatIsNotDeterministicIsReportedWithTheStepWhereRunsPart) {
    int runs = 0;
    Scripted<> test({[&](Cells& m) {
                         m.x.store(1);
                         m.y.store(++runs);
                         return 0;
                     },
                     [](Cells& m) { return m.x.load(); }});
    EXPECT_NE(replay(test.input).violation("determinism")->witness.find("part at step 2"),
              std::string::npos);
    for (const auto strategy : {Strategy::guided, Strategy::exhaustive}) {
        EXPECT_EQ(explore(test.input, {.strategy = strategy}).violation.property, "determinism");
    }
}

Outcomes outcomes_of(const std::vector<Script<Cells>>& scripts, const std::string& memory) {
    Scripted<> test(scripts, memory);
    EXPECT_TRUE(exhaust(test.input).complete);
    return test.outcomes;
}

std::vector<Script<Cells>> store_buffering(std::memory_order order) {
    return {[=](Cells& m) { return m.x.store(1, order), m.y.load(); },
            [=](Cells& m) { return m.y.store(1, order), m.x.load(); }};
}

TEST(Litmus, OnlyAWeakStoreInStoreBufferModeIsPassedByALoad) {
    const Outcomes sequential{{0, 1}, {1, 0}, {1, 1}};
    EXPECT_EQ(outcomes_of(store_buffering(release), buffered),
              (Outcomes{{0, 0}, {0, 1}, {1, 0}, {1, 1}}));
    EXPECT_EQ(outcomes_of(store_buffering(seq_cst), buffered), sequential);
    EXPECT_EQ(outcomes_of(store_buffering(relaxed), ""), sequential);
}

TEST(Litmus, ASeqCstStoreOrAnUpdateEmptiesTheBuffer) {
    EXPECT_EQ(
        outcomes_of({[](Cells& m) { return m.x.store(1, release), m.z.store(1), m.y.load(); },
                     [](Cells& m) { return m.y.store(1, release), m.z.fetch_add(1), m.x.load(); }},
                    buffered),
        (Outcomes{{0, 1}, {1, 0}, {1, 1}}));
}

TEST(Litmus, BufferedStoresKeepTheirOrder) {
    EXPECT_EQ(outcomes_of({[](Cells& m) { return m.x.store(1, release), m.y.store(1, release), 0; },
                           [](Cells& m) {
                               const int flag = m.y.load();
                               return 10 * flag + m.x.load();
                           }},
                          buffered),
              (Outcomes{{0, 0}, {0, 1}, {0, 11}}));
}

TEST(Litmus, AProcessSeesItsOwnBufferedStoreBeforeOthersDo) {
    const auto forward = [](auto own, auto other) {
        return [=](Cells& m) {
            (m.*own).store(1, release);
            const int mine = (m.*own).load();
            return 10 * mine + (m.*other).load();
        };
    };
    EXPECT_EQ(outcomes_of({forward(&Cells::x, &Cells::y), forward(&Cells::y, &Cells::x)}, buffered),
              (Outcomes{{10, 10}, {10, 11}, {11, 10}, {11, 11}}));
}

struct Mailbox {
    Memory::Atomic<int> flag;
    Memory::Plain<int> letter;
};

bool races(std::memory_order store, std::memory_order load, const std::string& memory) {
    Scripted<Mailbox> test(
        {[=](Mailbox& m) { return m.letter.write() = 7, m.flag.store(1, store), 0; },
         [=](Mailbox& m) { return m.flag.load(load) == 1 ? m.letter.read() : 0; }},
        memory);
    const auto found = exhaust(test.input);
    if (!found.failure) {
        EXPECT_EQ(test.outcomes, (Outcomes{{0, 0}, {0, 7}}));
    }
    return found.violation.property == "data-race";
}

TEST(Litmus, PlainDataRacesUnlessAReleaseMeetsAnAcquire) {
    for (const std::string& memory : {std::string(), buffered}) {
        EXPECT_FALSE(races(seq_cst, seq_cst, memory));
        EXPECT_FALSE(races(release, acquire, memory));
        EXPECT_TRUE(races(relaxed, acquire, memory));
        EXPECT_TRUE(races(release, relaxed, memory));
    }
}

struct Owner {
    Memory::Atomic<int> flag;
    std::optional<Memory::Plain<int>> letter{std::in_place};
};

TEST(Litmus, DestroyingPlainDataIsAWrite) {
    for (const auto order : {relaxed, release}) {
        Scripted<Owner> test(
            {[=](Owner& m) { return m.flag.store(m.letter->read() + 1, order), 0; },
             [](Owner& m) { return m.flag.load() == 1 ? m.letter.reset(), 1 : 0; }});
        EXPECT_EQ(violated(test.input), order == relaxed ? Names{"data-race"} : Names{});
    }
}

TEST(Litmus, ReadsDoNotRaceWithEachOtherButDoWithALaterWrite) {
    const Script<Mailbox> reader = [](Mailbox& m) { return m.flag.load(), m.letter.read(); };
    EXPECT_TRUE(exhaust(Scripted<Mailbox>({reader, reader}).input).complete);
    EXPECT_EQ(violated(Scripted<Mailbox>(
                           {reader, [](Mailbox& m) { return m.flag.load(), m.letter.write() = 1; }})
                           .input),
              Names{"data-race"});
}

}  // namespace
