// A deliberate race, run through the same recording as the real tests. If ThreadSanitizer does not
// report it, then it is not live, or the recording hides races.
#include <confree/check/stress.hpp>

#include <atomic>
#include <thread>

using namespace confree;

int main(int argc, char** /*argv*/) {
    if (argc > 1) return 0;  // The launcher only wants to see it start.
    using Counter = examples::Counter;
    Counter unguarded;
    std::vector<check::History<Counter>> calls{{{0, Counter::Op::next}, {0, Counter::Op::read}},
                                               {{1, Counter::Op::read}, {1, Counter::Op::next}}};
    check::Random random(1);
    check::StressRun run;
    // The second `next` is invoked after the first has returned, with ticks between them. Only the
    // recording could make that an ordering in the eyes of ThreadSanitizer.
    std::atomic<bool> first_returned = false;
    check::record<Counter>(calls, random, run, [&](ProcessId self, Counter::Op op) {
        if (op == Counter::Op::next) return unguarded.apply(op);
        if (self == 0) first_returned.store(true, std::memory_order_relaxed);
        while (!first_returned.load(std::memory_order_relaxed)) std::this_thread::yield();
        return Counter::Result();
    });
}
