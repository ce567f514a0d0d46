#include <gtest/gtest.h>

#include "../../scripts.hpp"

namespace {

using enum std::memory_order;
using Outcomes = std::set<std::vector<int>>;
const Names models{"memory sequential", "memory store-buffer", "memory c++"};

/// All that an integer atomic can do, with each result.
template <class Atomic>
std::vector<int> every_operation(Atomic& x) {
    std::int8_t expected = 3;
    x = 126;
    return {++x,
            x++,
            x,
            x -= 1,
            x.fetch_sub(27),
            x--,
            --x,
            x += 100,
            x.fetch_or(0x41),
            x &= 0x5F,
            x.fetch_xor(-1),
            x ^= 5,
            x |= 2,
            x.fetch_and(0x0F),
            x.exchange(4),
            x.compare_exchange_strong(expected, 9),
            expected,
            x.compare_exchange_strong(expected, 9, acq_rel, acquire),
            x.load(consume)};
}

TEST(Operations, GiveWhatThoseOfTheStandardLibraryGive) {
    std::atomic<std::int8_t> real;
    const auto right = every_operation(real);
    for (const auto& model : models) {
        std::vector<int> got;
        const Script<Memory::Atomic<std::int8_t>> script = [&](auto& x) {
            return got = every_operation(x), 0;
        };
        run(Scripted<Memory::Atomic<std::int8_t>>({script}, model).input);
        EXPECT_EQ(got, right) << model;
    }
}

TEST(Operations, PointersStepByElementsAndFloatsByValue) {
    std::array<long, 4> row{};
    Memory::Atomic<long*> pointer(row.data());
    EXPECT_EQ(pointer += 3, &row[3]);
    EXPECT_EQ(pointer.fetch_sub(2), &row[3]);
    EXPECT_EQ(pointer.load(), &row[1]);
    Memory::Atomic<double> number(0.5);
    EXPECT_EQ(number += 0.25, 0.75);
}

TEST(Operations, OnlyASeqCstFenceKeepsALoadBehindAStore) {
    for (const auto& model : models) {
        for (const auto order : {acq_rel, seq_cst}) {
            const auto side = [=](auto own, auto other) -> Script<Cells> {
                return [=](Cells& m) {
                    return (m.*own).store(1, relaxed), Memory::fence(order),
                           (m.*other).load(relaxed);
                };
            };
            Scripted<> test({side(&Cells::x, &Cells::y), side(&Cells::y, &Cells::x)}, model);
            EXPECT_TRUE(exhaust(test.input).complete);
            EXPECT_EQ(test.outcomes.size(), order == seq_cst || model == models[0] ? 3U : 4U)
                << model;
        }
    }
}

struct Letterbox {
    Memory::Flag full;
    Memory::Plain<int> letter;
};

TEST(Operations, AReleaseFenceAndAnAcquireFenceHandOverPlainData) {
    for (const auto& model : models) {
        for (const int fences : {0, 1, 2, 3}) {
            const Script<Letterbox> sender = [=](Letterbox& m) {
                m.letter.write() = 7;
                Memory::fence(fences % 2 != 0 ? release : acquire);
                return static_cast<int>(m.full.test_and_set(relaxed));
            };
            const Script<Letterbox> receiver = [=](Letterbox& m) {
                if (!m.full.test(relaxed)) return 0;
                Memory::fence(fences / 2 != 0 ? acquire : release);
                return m.letter.read();
            };
            EXPECT_EQ(
                exhaust(Scripted<Letterbox>({sender, receiver}, model).input).violation.property,
                fences == 3 ? "" : "data-race")
                << model << fences;
        }
    }
}

TEST(Operations, AWeakCompareExchangeFailsSpuriouslyInTheCppModelAlone) {
    const Script<Cells> once = [](Cells& m) {
        int expected = 0;
        return static_cast<int>(m.x.compare_exchange_weak(expected, 1));
    };
    for (const auto& model : models) {
        for (const auto strategy :
             {Strategy::guided, Strategy::random, Strategy::pct, Strategy::exhaustive}) {
            Scripted<> test({once}, model);
            explore(test.input, {.strategy = strategy, .runs = 500});
            EXPECT_EQ(test.outcomes.contains({0}), model == models[2]) << model;
            EXPECT_TRUE(test.outcomes.contains({1}));
        }
    }
}

TEST(Operations, ALoopRoundAWeakCompareExchangeEndsSinceMemoryIsFair) {
    const Script<Cells> draw = [](Cells& m) {
        int seen = m.x.load(relaxed);
        while (!m.x.compare_exchange_weak(seen, seen + 1, relaxed)) continue;
        return seen;
    };
    Scripted<> test({draw, draw}, models[2]);
    EXPECT_TRUE(exhaust(test.input).complete);
    EXPECT_EQ(test.outcomes, (Outcomes{{0, 1}, {1, 0}}));
    const auto found = explore(test.input, {.runs = 300, .property = "lock-freedom"});
    EXPECT_FALSE(found.failure) << found.violation.witness;
    EXPECT_EQ(found.doubt("lock-freedom"), nullptr);
}

TEST(Operations, AScheduleNamesTheStoreThatALoadReadsAndThePlaceOfAStore) {
    const auto last_read = [](const std::string& schedule) {
        Scripted<> test({[](Cells& m) { return m.x.store(1, relaxed), m.x.store(2, relaxed), 0; },
                         [](Cells& m) { return m.x.store(3, relaxed), 0; },
                         [](Cells& m) { return m.x.load(relaxed); }},
                        "memory c++\nschedule " + schedule);
        run(parse_case(to_text(test.input), test.known));
        return test.outcomes.begin()->back();
    };
    EXPECT_EQ(last_read("p1*2 p2 p3"), 3);
    EXPECT_EQ(last_read("p1*2 p2 p3~2"), 1);
    EXPECT_EQ(last_read("p1*2 p2~1 p3"), 2);
    EXPECT_EQ(last_read("p1*2 p2~1 p3~1"), 3);
    EXPECT_EQ(last_read("p1*2 p2 p3~9"), 0);
    EXPECT_EQ(last_read("p1*2 p2 p1>p3 p3~9"), 2);
}

}  // namespace
