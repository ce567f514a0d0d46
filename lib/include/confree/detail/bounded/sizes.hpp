// The bytes of an object and of an operation, as the object states them or as their copies suggest.
#pragma once

#include <confree/object.hpp>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <ctime>
#include <optional>
#include <random>
#include <type_traits>
#include <utility>

namespace confree::detail::bounded {

/// A log of this size is allowed however small the object is.
inline constexpr std::size_t small_log_bytes = 256 << 10;

/// Whether a copy of the operation takes no memory beyond its `sizeof`.
template <class Op>
concept OwnsNothing = std::is_trivially_destructible_v<Op>;

/// Two clocks, in nanoseconds, and a fixed computation with which to calibrate them.
struct RealTimer {
    static double wall() {
        const auto now = std::chrono::steady_clock::now().time_since_epoch();
        return std::chrono::duration<double, std::nano>(now).count();
    }

    /// The time of all the program's threads. It takes a system call.
    static double processor() { return 1e9 / CLOCKS_PER_SEC * static_cast<double>(std::clock()); }

    static void multiply(std::size_t count) {
        volatile std::uint64_t kept = 3;
        std::uint64_t x = kept;
        while (count-- > 0) x = x * x + 1;
        kept = x;
    }
};

/// Standard C++ cannot see what a value owns, so a size that is not stated is estimated from the
/// time of a copy. Both estimates err towards a short log: an object counts as if it were made of
/// small nodes, which copy slowly, and an operation as if it were one block, which copies fast.
/// Time is counted in multiplications, so that the speed of the machine cancels out.
///
/// For example, a copy that lasts as long as 100,000 multiplications counts as 200 kB if it is of
/// the object, and as 800 kB if it is of an operation.
template <class Timer = RealTimer>
class Sizes {
public:
    /// Calls `copy`, which copies the object.
    template <class Object, class Copy>
    std::size_t of_object(const Object& object, const Copy& copy) {
        if constexpr (StatesSize<Object>) {
            copy();
            return object.size_in_bytes();
        } else if constexpr (std::is_trivially_copyable_v<Object>) {
            copy();
            return sizeof(Object);
        } else {
            return time_object(copy);
        }
    }

    /// Calls `copy`, which copies the operation, and gives the bytes that the copy owns. Light
    /// operations are timed at random, and each then stands for those since the last one timed.
    template <class Object, class Copy>
    std::size_t of_operation(const typename Object::Op& op, const Copy& copy) {
        constexpr bool owns = !OwnsNothing<typename Object::Op>;
        if constexpr (owns && StatesOperationSize<Object>) {
            copy();
            return Object::size_in_bytes(op);
        } else if (!owns || ++untimed_ < gap_) {
            copy();
            return 0;
        } else {
            const std::size_t owned = time_operation(op, copy);
            gap_ = owned >= heavy_bytes ? 1 : 1 + random_() % longest_gap;
            return std::exchange(untimed_, 0) * owned;
        }
    }

private:
    // A multiplication takes about a nanosecond. These are roughly the speeds at which a std::map
    // of numbers is copied, and a block that is not in the cache.
    static constexpr double node_bytes_per_multiplication = 2;
    static constexpr double block_bytes_per_multiplication = 8;
    // Timing costs about a quarter of a light call, and little beside a heavy one.
    static constexpr std::size_t longest_gap = 16;
    static constexpr std::size_t heavy_bytes = 4096;

    static double wall_time(const auto& work) {
        const double start = Timer::wall();
        work();
        return Timer::wall() - start;
    }

    /// Leaves out the time for which no thread of the program ran.
    static double running_time(const auto& work) {
        const double start = Timer::processor();
        const double on_the_wall = wall_time(work);
        return std::min(on_the_wall, Timer::processor() - start);
    }

    /// Times a clock reading and a multiplication. Each is the shorter of two tries, since one try
    /// may be interrupted.
    [[gnu::noinline]] void calibrate() {
        constexpr std::size_t count = 1024;
        constexpr double fastest = 0.25;  // A coarse clock may show no time at all.
        const auto least = [](const auto& work) {
            const double first = wall_time(work);
            return std::min(first, wall_time(work));
        };
        reading_ = least([] {});
        const double all = least([] { Timer::multiply(count); }) - reading_;
        multiplication_ = std::max(all / count, fastest);
    }

    std::size_t bytes(double nanoseconds, double per_multiplication) {
        if (multiplication_ == 0) calibrate();
        const double multiplications = std::max(nanoseconds - reading_, 0.0) / multiplication_;
        return static_cast<std::size_t>(multiplications * per_multiplication);
    }

    [[gnu::noinline]] std::size_t time_object(const auto& copy) {
        // The processor clock and a new calibration are slow, so only a large object gets them.
        const bool was_large = object_bytes_ >= small_log_bytes;
        const double taken = was_large ? running_time(copy) : wall_time(copy);
        if (was_large) calibrate();
        object_bytes_ = bytes(taken, node_bytes_per_multiplication);
        if (object_bytes_ > std::max(small_log_bytes, confirmed_bytes_ + confirmed_bytes_ / 2)) {
            return confirmed_bytes_ = object_bytes_ = without_preemption(object_bytes_);
        }
        confirmed_bytes_ = std::min(confirmed_bytes_, object_bytes_);
        return object_bytes_;
    }

    /// On a busy machine every long copy is preempted, and so seems larger. A run of
    /// multiplications that is as long, or spans several time slices, is slowed by the same factor.
    /// This measures that factor, and divides the estimate by it.
    [[gnu::noinline]] std::size_t without_preemption(std::size_t estimate) {
        constexpr double most = 1 << 24;
        const auto size = static_cast<double>(estimate);
        const double count = std::min(size / node_bytes_per_multiplication, most);
        const double taken =
            running_time([&] { Timer::multiply(static_cast<std::size_t>(count)); });
        return static_cast<std::size_t>(size / std::max(taken / (count * multiplication_), 1.0));
    }

    template <class Op>
    [[gnu::noinline]] std::size_t time_operation(const Op& op, const auto& copy) {
        const std::size_t first = bytes(wall_time(copy), block_bytes_per_multiplication);
        if (first < small_log_bytes / longest_gap) return first;
        // An estimate this large could fill the log alone, so a second copy must confirm that the
        // first was not interrupted. The second reads from the cache, and may be four times as
        // fast.
        std::optional<Op> spare;
        std::optional<Op>* volatile kept = &spare;
        const double again = wall_time([&] { kept->emplace(op); });
        return std::min(first, 4 * bytes(again, block_bytes_per_multiplication));
    }

    double multiplication_ = 0;  // The nanoseconds of one multiplication.
    double reading_ = 0;         // Those of one reading of the clock.
    std::size_t object_bytes_ = small_log_bytes;
    std::size_t confirmed_bytes_ = 0;  // An estimate that is known not to include preemption.
    std::size_t untimed_ = 0;
    std::size_t gap_ = longest_gap;
    std::minstd_rand random_;
};

}  // namespace confree::detail::bounded
