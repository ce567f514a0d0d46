// Exceptions from `apply`, from copies, from `conflicts` and from operator new.
#include <gtest/gtest.h>
#include <confree/check/bounded_target.hpp>
#include <confree/universal.hpp>

#include <algorithm>
#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "heap.hpp"
#include "interruptible.hpp"

namespace confree::tests {
namespace {

struct Blown {};

/// The `left`-th use of any fuse throws.
struct Fuse {
    static inline std::uint64_t left = 0;
    static void use() {
        if (left != 0 && --left == 0) throw Blown{};
    }

    Fuse() = default;
    Fuse(const Fuse& /*other*/) { use(); }
    Fuse& operator=(const Fuse& /*other*/) { return use(), *this; }
};

/// Appends lines, and returns all of them, so that any difference between replicas shows.
struct Diary {
    struct Op {
        std::string line;
        Fuse fuse;
    };
    using Result = std::vector<std::string>;

    static bool conflicts(const Op& /*a*/, const Op& /*b*/) { return Fuse::use(), true; }

    Result apply(const Op& op) {
        if (op.line.empty()) throw std::invalid_argument("after " + std::to_string(lines.size()));
        ++count;
        lines.push_back(op.line);
        if (count != lines.size()) lines.emplace_back("a half-done update survived");
        return lines;
    }

    std::size_t count = 0;
    Fuse fuse;
    std::vector<std::string> lines;
};

using SharedDiary = Stepped<Diary, check::TinySteps>;

TEST(Failures, WhatApplyThrowsReachesItsOwnCallerAloneWhoeverRanIt) {
    at_every_step([](std::uint64_t step) {
        SharedDiary diary(2);
        Diary::Result seen;
        Interruptible::after(step, [&] { seen = diary.process(1).invoke({"helper"}); });
        EXPECT_THROW(diary.process(0).invoke({""}), std::invalid_argument) << "step " << step;
        if (seen.empty()) return;
        EXPECT_EQ(seen, Diary::Result{"helper"});
        EXPECT_EQ(diary.process(0).invoke({"later"}), (Diary::Result{"helper", "later"}));
        EXPECT_EQ(diary.process(1).invoke({"last"}).size(), 3U);
    });
}

/// Three processes call, some in the middle of others' calls, and the `count`-th chance fails.
class FailingRun {
public:
    FailingRun(const std::function<void(std::uint64_t)>& arm, std::uint64_t count,
               std::uint64_t step) {
        calls_.reserve(32);
        for (int i = 0; i < 16; ++i) calls_.push_back({{std::string(40, char('a' + i))}});
        arm(count);
        for (const ProcessId process : {0, 1, 1, 1, 1, 1, 1}) call(process);
        for (const ProcessId process : {0, 2}) {
            Interruptible::after(step, [this] { call(1); });
            call(process);
            Interruptible::cancel();
        }
        arm(0);
        for (const ProcessId process : {0, 1, 2, 0}) call(process);
    }

    [[nodiscard]] bool failed() const { return failures_ != 0; }

    void check() const {
        EXPECT_LE(failures_, 1);
        const auto& all = calls_[made_ - 1].seen;
        std::size_t present = 0;
        for (std::size_t i = 0; i < made_; ++i) {
            const auto& [op, seen] = calls_[i];
            const auto times = std::count(all.begin(), all.end(), op.line);
            present += times;
            EXPECT_LE(times, 1) << "call " << i;
            if (seen.empty()) continue;
            ASSERT_LE(seen.size(), all.size()) << "call " << i;
            EXPECT_EQ(seen.back(), op.line) << "call " << i;
            EXPECT_TRUE(std::equal(seen.begin(), seen.end(), all.begin())) << "call " << i;
        }
        EXPECT_EQ(present, all.size());
    }

private:
    struct Call {
        Diary::Op op;
        Diary::Result seen;
    };

    void call(ProcessId process) {
        Call& made = calls_[made_++];
        try {
            made.seen = diary_.process(process).invoke(made.op);
        } catch (const std::bad_alloc&) {
            ++failures_;
        } catch (const Blown&) {
            ++failures_;
        }
    }

    SharedDiary diary_{3};
    std::vector<Call> calls_;
    std::size_t made_ = 0;
    int failures_ = 0;
};

void fail_at_every_chance(const std::function<void(std::uint64_t)>& arm) {
    for (std::uint64_t step = 1; step < 45 && !testing::Test::HasFailure(); step += 2) {
        std::uint64_t count = 1;
        for (bool failed = true; failed && !testing::Test::HasFailure(); ++count) {
            SCOPED_TRACE(testing::Message() << "chance " << count << ", step " << step);
            const auto before = heap::live_bytes();
            {
                const FailingRun run(arm, count, step);
                run.check();
                failed = run.failed();
            }
            EXPECT_EQ(heap::live_bytes(), before);
        }
        EXPECT_GT(count, 40U);
    }
}

TEST(Failures, AFailedAllocationAnywhereCorruptsAndLeaksNothing) {
    fail_at_every_chance(heap::fail_allocation);
}

TEST(Failures, AThrowingCopyOrConflictTestAnywhereCorruptsAndLeaksNothing) {
    fail_at_every_chance([](std::uint64_t count) { Fuse::left = count; });
}

TEST(Failures, ACallWhoseOperationCannotBeCopiedHasNoEffect) {
    SharedDiary diary(1);
    Fuse::left = 1;
    EXPECT_THROW(diary.process(0).invoke({"lost"}), Blown);
    EXPECT_EQ(diary.process(0).invoke({"kept"}), Diary::Result{"kept"});
}

TEST(Failures, ACallThatFailsOnceAnnouncedTakesEffectBeforeTheNext) {
    SharedDiary diary(1);
    Fuse::left = 2;
    EXPECT_THROW(diary.process(0).invoke({"first"}), Blown);
    EXPECT_EQ(diary.process(0).invoke({"second"}), (Diary::Result{"first", "second"}));
}

TEST(Failures, AFailedConstructionLeaksNothing) {
    const auto before = heap::live_bytes();
    std::uint64_t count = 0;
    for (bool made = false; !made;) {
        heap::fail_allocation(++count);
        try {
            const SharedDiary diary(2);
            made = true;
        } catch (const std::bad_alloc&) {
        }
    }
    heap::fail_allocation(0);
    EXPECT_EQ(heap::live_bytes(), before);
    EXPECT_GT(count, 10U);
}

}  // namespace
}  // namespace confree::tests
