// Programs that are long, large or wrong twice over, and so try the budgets of a search.
#include <array>
#include <atomic>
#include <cstdlib>
#include <mutex>
#include <vector>

#include "scenario.hpp"

namespace {

// The assertion fails if the worker is late, and otherwise there is a deadlock.
const Scenario two_bugs("two-bugs", [](bool /*wrong*/) {
    std::atomic<bool> ready = false;
    std::mutex guard;
    std::thread worker([&] { guard.lock(), ready = true; });
    assert(ready);
    guard.lock();
    worker.join();
});

// Only a schedule with thousands of switches fails, and each run computes for a while. So it takes
// over a minute to shrink.
const Scenario long_failure("long-failure", [](bool /*wrong*/) {
    std::atomic<unsigned> last = 0;
    std::atomic<int> switches = 0;
    const auto work = [&](unsigned self) {
        for (unsigned i = 0; i < 4000; ++i) {
            if (last.exchange(2 * i + self) % 2 != self) ++switches;
        }
    };
    together([&] { work(0); }, [&] { work(1); });
    unsigned busy = last;
    for (int i = 0; i < 30'000'000; ++i) busy = busy * busy + 1;
    last = busy;
    assert(switches < 500);
});

// The program needs 64 MiB, and the simulator several times that to know who has touched them.
const Scenario large_buffer("large-buffer", [](bool /*wrong*/) {
    together([] { std::vector<char> buffer(64 << 20, 1); });
});

// A count of tries lies in the middle of a large frame. Only the wrong variant raises it.
const Scenario deep_frame("deep-frame", [](bool wrong) {
    std::atomic<bool> go = false;
    together(
        [&] {
            std::array<volatile int, 100'000> frame;
            volatile int& tries = frame[frame.size() / 2];
            tries = 0;
            while (!go) {
                assert(tries < 3);
                tries = wrong ? tries + 1 : 0;
            }
        },
        [&] { go = true; });
});

// Each run leaves its mark far into a block, and none may find the mark of the one before.
const Scenario large_block("large-block", [](bool /*wrong*/) {
    for (const std::size_t size : {10'000, 1'000'000}) {
        volatile char* block = static_cast<char*>(std::malloc(size));
        for (const std::size_t at : {size / 2, size - 1}) {
            assert(block[at] != 7);
            block[at] = 7;
        }
    }
    together([] {});
});

}  // namespace
