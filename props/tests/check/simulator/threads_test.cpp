#include <gtest/gtest.h>
#include <confree/check/simulator/threads.hpp>

namespace {

using namespace confree::check;
using confree::check::detail::ThreadState;
using confree::check::detail::Waitable;

class ThreeThreads : public testing::Test {
protected:
    ThreeThreads() {
        threads.reset(steps);
        for (std::size_t thread = 0; thread < 3; ++thread) threads.start(thread);
    }

    std::vector<Step> steps;
    confree::check::detail::Threads threads;
    Waitable near, far;
};

TEST_F(ThreeThreads, AnyMemberOfAWaitSetWakesTheThreadAndEndsItsOtherWaits) {
    threads.block(0, std::array{&near, &far});
    threads.block(1, std::array{&near});
    EXPECT_EQ(threads.wait_set(0).size(), 2U);
    EXPECT_EQ(threads.position().runnable, only(2));

    threads.wake(far);
    EXPECT_EQ(threads.state(0), ThreadState::runnable);
    EXPECT_EQ(threads.state(1), ThreadState::blocked);
    EXPECT_TRUE(threads.wait_set(0).empty());

    threads.block(0, std::array{&far});
    threads.wake(near);
    EXPECT_EQ(threads.state(0), ThreadState::blocked);
    EXPECT_EQ(threads.state(1), ThreadState::runnable);
}

TEST_F(ThreeThreads, ResumingWakesNoThreadThatIsBlockedOrHasEnded) {
    for (std::size_t thread = 0; thread < 3; ++thread) threads.yield(thread);
    EXPECT_EQ(threads.state(0), ThreadState::yielded);
    EXPECT_TRUE(threads.position().allows({0}));
    threads.block(1, {});
    threads.crash(2);
    threads.resume(~ProcessSet{0});
    EXPECT_EQ(threads.position().movable(), only(0));
    EXPECT_EQ(threads.state(1), ThreadState::blocked);
    EXPECT_EQ(threads.state(2), ThreadState::crashed);
    EXPECT_EQ(threads.state(3), ThreadState::unused);

    threads.finish(0);
    EXPECT_EQ(threads.state(0), ThreadState::done);
    EXPECT_EQ(threads.live(), only(1));
}

}  // namespace
