// How many commands lie between two checkpoints.
#pragma once

#include <confree/detail/bounded/sizes.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>

namespace confree::detail::bounded {

/// The commands between two checkpoints take about as many bytes as the object. So a command pays
/// for a copy of about its own size, and a log is no larger than a few copies of the object.
///
/// For example, with 64 bytes to a command, an object of 1 MiB gets a checkpoint every 16,384
/// commands, and one of a few bytes every 128.
template <class Sizer = Sizes<>>
class CopyCostInterval {
public:
    /// Calls `copy`, which copies the object, and fits the limits to the object's size.
    template <class Object, class Copy>
    void measure(const Object& object, const Copy& copy) {
        // A record takes its operation, and about 40 bytes for its numbers and flags.
        record(sizes_.of_object(object, copy),
               std::max<std::size_t>(sizeof(typename Object::Op) + 40, 64));
    }

    /// Calls `copy`, which copies the operation, and gives the bytes that the copy owns.
    template <class Object, class Copy>
    std::size_t weigh(const typename Object::Op& op, const Copy& copy) {
        return sizes_.template of_operation<Object>(op, copy);
    }

    /// A checkpoint is due after so many commands, or once they own `bytes()`.
    [[nodiscard]] std::size_t commands() const { return commands_; }
    [[nodiscard]] std::size_t bytes() const { return bytes_; }
    /// How many commands a log keeps from before its checkpoint, for replicas that lag a little.
    /// They too own at most `bytes()`.
    [[nodiscard]] std::size_t overlap() const { return overlap_; }

private:
    // In commands, unless so many would not fit in a small log.
    static constexpr std::size_t shortest = 128;
    // A log may be this many times the size of the object, as long as it is within
    // `small_log_bytes`. That makes checkpoints of small objects rarer.
    static constexpr std::size_t small_log_factor = 8;

    // It uses the least of the recent sizes, since a copy that faults in fresh pages makes the
    // object seem large. Powers of two keep the limits, and so the buffers, from changing with each
    // estimate.
    void record(std::size_t object_bytes, std::size_t command_bytes) {
        if (commands_ == 0) recent_.fill(object_bytes);
        std::shift_right(recent_.begin(), recent_.end(), 1);
        recent_.front() = object_bytes;
        const std::size_t least = std::bit_floor(*std::min_element(recent_.begin(), recent_.end()));
        const std::size_t in_small_log = std::max<std::size_t>(small_log_bytes / command_bytes, 1);
        bytes_ = std::max(least, small_log_bytes);
        overlap_ = std::max(least / command_bytes, std::min(shortest, in_small_log));
        commands_ =
            std::max(overlap_, std::min(small_log_factor * least / command_bytes, in_small_log));
    }

    Sizer sizes_;
    std::array<std::size_t, 4> recent_{};
    std::size_t commands_ = 0;
    std::size_t bytes_ = 0;
    std::size_t overlap_ = 0;
};

}  // namespace confree::detail::bounded
