// A random source that gives the same numbers with every compiler and standard library.
#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <ranges>

namespace confree::check {

/// Folds `value` into a 64-bit hash, with SplitMix64's finaliser.
constexpr std::uint64_t mix(std::uint64_t hash, std::uint64_t value = 0) {
    std::uint64_t z = hash + 0x9E3779B97F4A7C15 * (value + 1);
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
    return z ^ (z >> 31);
}

/// Draw at most one number per statement. Compilers evaluate arguments in different orders, so two
/// draws in one expression would make a seed give different results.
class Random {
public:
    explicit Random(std::uint64_t seed) : seed_(mix(seed)) {}

    std::uint64_t next() { return mix(seed_, draws_++); }

    /// A number in [0, bound). `bound` must be below 2^32.
    std::size_t below(std::size_t bound) { return (next() >> 32) * bound >> 32; }

    /// A number in [low, high].
    std::size_t between(std::size_t low, std::size_t high) { return low + below(high - low + 1); }

    /// A number in [1, high], with each order of magnitude about equally likely.
    std::size_t scaled(std::size_t high) {
        std::size_t magnitudes = 1;
        while ((high >> magnitudes) != 0) ++magnitudes;
        const std::size_t top = std::size_t{2} << below(magnitudes);
        return between(1, top < high ? top : high);
    }

    bool one_in(std::size_t odds) { return below(odds) == 0; }

    template <std::ranges::random_access_range Range>
    auto& pick(Range& choices) {
        return choices[below(std::size(choices))];
    }

private:
    std::uint64_t seed_;
    std::uint64_t draws_ = 0;
};

}  // namespace confree::check
