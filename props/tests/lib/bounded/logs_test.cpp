// The size of the logs: it follows the object's bytes, whatever an operation weighs.
#include <gtest/gtest.h>
#include <confree/check/random.hpp>
#include <confree/universal.hpp>

#include <algorithm>
#include <array>
#include <string>
#include <unordered_map>
#include <utility>

#include "heap.hpp"

namespace confree::tests {
namespace {

using detail::bounded::CopyCostInterval;
using detail::bounded::Sizes;

/// A put returns a hash of all the puts so far.
struct Store {
    struct Op {
        int key;
        std::string value;
    };
    using Result = std::uint64_t;
    static bool conflicts(const Op& /*a*/, const Op& /*b*/) { return true; }
    Result apply(const Op& op) {
        values[op.key] = op.value;
        return hash = check::mix(hash, op.value.size());
    }

    std::unordered_map<int, std::string> values;
    std::uint64_t hash = 0;
};

struct SizedStore : Store {
    static inline long copies = 0;
    [[nodiscard]] std::size_t size_in_bytes() const {
        std::size_t bytes = 0;
        for (const auto& [key, value] : values) bytes += 64 + value.size();
        return ++copies, bytes;
    }
    static std::size_t size_in_bytes(const Op& op) { return op.value.size(); }
};

constexpr std::size_t store_bytes = 8 << 20;

/// The peak of the heap, in objects, while two processes take turns to put 150 MB into a full
/// store. Only every `nth` value has that many bytes, and the rest are empty.
template <class Object>
double peak_with_values_of(std::size_t bytes, int nth = 1) {
    const auto before = heap::live_bytes();
    const int keys = static_cast<int>(store_bytes / bytes);
    const std::string value(bytes, 'v');
    Object store;
    for (int key = 0; key < keys; ++key) store.apply({key, value});
    const auto object = static_cast<double>(heap::live_bytes() - before);
    std::uint64_t hash = store.hash;
    Universal<Object> shared(2, std::move(store));
    check::Random random(1);
    std::int64_t peak = 0;
    ProcessId self = 0;
    for (int put = 0; put < 18 * keys * nth; ++put) {
        if (random.one_in(static_cast<std::size_t>(keys) * nth)) self = 1 - self;
        const Store::Op op =
            put % nth == 0 ? Store::Op{put / nth % keys, value} : Store::Op{-1, ""};
        hash = check::mix(hash, op.value.size());
        if (shared.process(self).invoke(op) != hash) return ADD_FAILURE() << "put " << put, 0;
        peak = std::max(peak, heap::live_bytes() - before);
    }
    return static_cast<double>(peak) / object;
}

TEST(Logs, StayWithinTwentyObjectsWithoutAHint) {
    for (const std::size_t bytes : {2000, 64'000}) EXPECT_LT(peak_with_values_of<Store>(bytes), 20);
    EXPECT_LT(peak_with_values_of<Store>(64'000, 50), 20);
}

// 3n + 1 copies, for each process a log that owns at most two, and 20 further operations.
TEST(Logs, KeepToTheSizesThatAnObjectStates) {
    for (const std::size_t bytes : {2000, 64'000, 1'000'000}) {
        SizedStore::copies = 0;
        const double buffers = 2 * 20.0 * static_cast<double>(bytes) / store_bytes;
        EXPECT_LT(peak_with_values_of<SizedStore>(bytes), 11 + buffers) << bytes;
        // Each of the two processes takes a checkpoint at most twice for each store's worth of
        // puts.
        EXPECT_LE(SizedStore::copies, 2 + 2 * 2 * 18) << bytes;
    }
}

TEST(Logs, OfLargePlainOperationsAreShort) {
    struct Pages {
        using Op = std::array<char, 1 << 16>;
        using Result = int;
        static bool conflicts(const Op& /*a*/, const Op& /*b*/) { return true; }
        int apply(const Op& /*op*/) { return ++written; }
        int written = 0;
    };
    Universal<Pages> pages(2);
    const auto before = heap::live_bytes();
    for (int i = 1; i <= 1000; ++i) ASSERT_EQ(pages.process(i / 7 % 2).invoke({}), i);
    EXPECT_LT(heap::live_bytes() - before, 2 << 20);
}

/// A machine on which time passes only in copies and multiplications.
struct FakeTimer {
    static double wall() { return on_the_wall; }
    static double processor() { return of_the_processor; }
    static void multiply(std::size_t count) { work(static_cast<double>(count)); }

    static void work(double nanoseconds) {
        // Work of over a millisecond is preempted. The program's other threads count as its own.
        const bool preempted = nanoseconds > 1e6;
        on_the_wall += nanoseconds * slowness * (preempted ? own_threads + other_threads : 1);
        of_the_processor += nanoseconds * slowness * (preempted ? own_threads : 1);
    }

    static inline double slowness = 1;
    static inline double own_threads = 1;
    static inline double other_threads = 0;
    static inline double on_the_wall = 0;
    static inline double of_the_processor = 0;
};

/// Measures that many copies, each of which takes an idle machine that many milliseconds.
std::size_t bytes_after(auto& interval, int copies, double milliseconds) {
    while (copies-- > 0) interval.measure(Store(), [&] { FakeTimer::work(1e6 * milliseconds); });
    return interval.bytes();
}

TEST(Logs, AreNoLongerOnASlowOrBusyMachine) {
    CopyCostInterval<Sizes<FakeTimer>> accustomed;
    const std::size_t usual = bytes_after(accustomed, 8, 5);
    EXPECT_GT(usual, 2U << 20);
    for (double* burden :
         {&FakeTimer::slowness, &FakeTimer::own_threads, &FakeTimer::other_threads}) {
        const double before = std::exchange(*burden, 30);
        CopyCostInterval<Sizes<FakeTimer>> fresh;
        EXPECT_EQ(bytes_after(fresh, 8, 5), usual);
        EXPECT_EQ(bytes_after(accustomed, 8, 5), usual);
        *burden = before;
    }
}

TEST(Logs, LengthenOnlyWhenFourCopiesInARowAreSlow) {
    CopyCostInterval<Sizes<FakeTimer>> interval;
    const std::size_t usual = bytes_after(interval, 1, 1);
    EXPECT_EQ(bytes_after(interval, 3, 16), usual);
    EXPECT_EQ(bytes_after(interval, 1, 16), 16 * usual);
}

}  // namespace
}  // namespace confree::tests
