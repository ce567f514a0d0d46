#include "fingerprint.hpp"

#include <confree/check/base/random.hpp>

#include <array>
#include <cstring>

namespace confree::check::detail {
namespace {

/// Four words at a time, since each `mix` has to wait for the one before it in its lane.
std::uint64_t hash_stack(std::uint64_t seed, const char* first, const char* end) {
    std::array<std::uint64_t, 4> lanes{seed, 1, 2, 3};
    std::array<std::uint64_t, 4> words{};
    for (; end - first >= std::ptrdiff_t{sizeof words}; first += sizeof words) {
        std::memcpy(words.data(), first, sizeof words);
        lanes = {mix(lanes[0], words[0]), mix(lanes[1], words[1]), mix(lanes[2], words[2]),
                 mix(lanes[3], words[3])};
    }
    for (; first < end; first += sizeof words[0]) {
        std::memcpy(words.data(), first, sizeof words[0]);
        lanes[0] = mix(lanes[0], words[0]);
    }
    return mix(mix(lanes[0], lanes[1]), mix(lanes[2], lanes[3]));
}

}  // namespace

Fingerprint::Fingerprint(const CallerState& caller) {
    const char* first = saved_registers(caller.frame);
    const char* end = caller.stack_top;
    code_ = mix(reinterpret_cast<std::uintptr_t>(caller.return_address), end - first);
    constexpr std::ptrdiff_t shallow = 16 << 10;
    // Registers and counters mostly lie this near to an end, and large buffers between.
    constexpr std::ptrdiff_t rim = 512;
    if (end - first <= shallow) {
        outline_ = hash_stack(caller.arguments, first, end);
        return;
    }
    middle_first_ = first + rim;
    middle_end_ = end - rim;
    outline_ = hash_stack(hash_stack(caller.arguments, first, middle_first_), middle_end_, end);
}

std::uint64_t Fingerprint::middle() {
    if (!middle_) middle_ = hash_stack(0, middle_first_, middle_end_);
    return *middle_;
}

}  // namespace confree::check::detail
