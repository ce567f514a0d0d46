// How many commands lie between two checkpoints.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <chrono>
#include <cstddef>
#include <type_traits>

namespace confree::detail::bounded {

/// Proportional to the cost of copying the object, which makes that cost constant per command.
/// An object does not tell its size, so its copies are timed.
template <class Clock = std::chrono::steady_clock>
class CopyCostInterval {
public:
    template <class Object, class Copy>
    void measure(const Object& /*object*/, const Copy& copy) {
        if constexpr (std::is_trivially_copyable_v<Object>) {
            copy();
            record(sizeof(Object) / bytes_per_command);
        } else {
            const auto start = Clock::now();
            copy();
            record((Clock::now() - start) / time_per_command);
        }
    }

    [[nodiscard]] std::size_t commands() const { return commands_; }
    /// How many commands a log keeps from before its checkpoint, for those who lag a little.
    [[nodiscard]] std::size_t overlap() const { return overlap_; }

private:
    static constexpr std::size_t shortest = 128;
    static constexpr std::size_t bytes_per_command = 64;
    static constexpr std::chrono::nanoseconds time_per_command{100};
    // While the log stays small, a command pays only an eighth of that.
    static constexpr std::size_t thrift = 8;
    static constexpr std::size_t small_log = 4096;

    // The least of the recent costs, since a thread may have been descheduled while it copied.
    void record(std::size_t cost) {
        if (commands_ == 0) recent_.fill(cost);
        std::shift_right(recent_.begin(), recent_.end(), 1);
        recent_.front() = cost;
        const std::size_t least = *std::min_element(recent_.begin(), recent_.end());
        overlap_ = std::bit_ceil(std::max(least, shortest));
        commands_ = std::max(overlap_, std::bit_ceil(std::min(thrift * least, small_log)));
    }

    std::array<std::size_t, 4> recent_{};
    std::size_t commands_ = 0;
    std::size_t overlap_ = 0;
};

}  // namespace confree::detail::bounded
