#include <gtest/gtest.h>
#include <confree/check/bounded_target.hpp>
#include <confree/check/library_suite.hpp>
#include <confree/check/round_properties.hpp>
#include <confree/confree.hpp>

#include "../props/tests/scratch.hpp"
#include "on_heap.hpp"
#include "options.hpp"

namespace {

using namespace confree;
using namespace confree::check;
using check::detail::Probed;
using examples::Counter;

/// Also records the rounds, each thread in a log of its own.
template <class Object, class Construction>
struct WithRounds : Unwrapped<Construction> {
    using Log = check::detail::RoundLog<OnHeap<Object>>;

    explicit WithRounds(std::size_t processes)
        : Unwrapped<Construction>(processes), logs(processes) {}

    auto invoke(ProcessId self, const typename Object::Op& op) {
        check::detail::round_log<OnHeap<Object>>() = &logs[self];
        return Unwrapped<Construction>::invoke(self, op);
    }

    void judge(Violations& violations) {
        Log all;
        std::vector<RoundRecord> rounds;
        for (const Log& log : logs) all.insert(all.end(), log.begin(), log.end());
        for (const auto& output : all) rounds.push_back({output.process, output.round});
        check_one_shot(rounds, violations);
        check::detail::check_chain(all, rounds, violations);
    }

    std::vector<Log> logs;
};

template <class Object>
using Weak =
    WithRounds<Object,
               WeakUniversal<OnHeap<Object>, StressMemory, Probed<confree::detail::WeakSteps>>>;
template <class Object>
using Helping = WithRounds<
    Object, HelpingUniversal<OnHeap<Object>, StressMemory, Probed<confree::detail::HelpingSteps>>>;

template <class Object>
using Bounded = Unwrapped<Universal<OnHeap<Object>, StressMemory>>;
/// Short teams reach checkpoints and reused buffers only at these sizes.
template <class Object>
using Tiny = Unwrapped<Universal<OnHeap<Object>, StressMemory, NoBackoff, TinySteps>>;

template <template <class> class Construction, class Object>
std::string failure_of(std::string_view object) {
    return stress_object<Construction<Object>, Object>(
               example_model(object).operations_of<Object>(), stress_options())
        .failure;
}

TEST(constructions, AWeakCounterIsLinearizable) {
    EXPECT_EQ((failure_of<Weak, Counter>("counter")), "");
}

TEST(constructions, AWeakMapIsLinearizable) {
    EXPECT_EQ((failure_of<Weak, examples::Map<long, long>>("map")), "");
}

TEST(constructions, AHelpingCounterIsLinearizable) {
    EXPECT_EQ((failure_of<Helping, Counter>("counter")), "");
}

TEST(constructions, AHelpingQueueIsLinearizable) {
    EXPECT_EQ((failure_of<Helping, examples::Queue<long>>("queue")), "");
}

TEST(constructions, ABoundedCounterIsLinearizable) {
    EXPECT_EQ((failure_of<Bounded, Counter>("counter")), "");
}

TEST(constructions, ABoundedMapIsLinearizableThroughCheckpointsAndReuse) {
    EXPECT_EQ((failure_of<Tiny, examples::Map<long, long>>("map")), "");
}

TEST(constructions, EightThreadsOfConflictingCallsAllFinishAndGetEachTicketOnce) {
    constexpr long threads = 8;
    constexpr long calls = 2000;
    Unwrapped<Universal<OnHeap<Counter>>> counter(threads);
    std::vector<long> tickets(threads * calls);
    Random random(stress_options().seed);
    run_team(threads, random, [&](ProcessId self) {
        for (long i = 0; i < calls; ++i) {
            tickets[self * calls + i] = counter.invoke(self, Counter::Op::next).value();
        }
    });
    std::sort(tickets.begin(), tickets.end());
    for (long i = 0; i < threads * calls; ++i) ASSERT_EQ(tickets[i], i);
}

TEST(constructions, ARunThatIsRaceFreeButWrongFailsAndItsHistoryIsCheckedAgain) {
    struct CounterPerThread {
        explicit CounterPerThread(std::size_t processes) : copies(processes) {}
        Counter::Result invoke(ProcessId self, Counter::Op op) { return copies[self].apply(op); }
        std::vector<Counter> copies;
    };
    const Scratch scratch;
    const auto failure = stress_object<CounterPerThread, Counter>({{"next", Counter::Op::next}},
                                                                  {.folder = scratch.path()})
                             .failure;
    const std::string command = "confree check --model counter ";
    const auto at = failure.find(command);
    ASSERT_NE(at, std::string::npos) << failure;
    const auto file = failure.substr(at + command.size(), failure.size() - at - command.size() - 1);
    EXPECT_EQ(CheckedHistory::of_file(file, "counter").verdict(), Verdict::violation);
}

}  // namespace
