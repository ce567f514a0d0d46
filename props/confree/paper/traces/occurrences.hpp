// The polynomial trace oracle. It shares no logic with lib/, and is itself tested against
// brute_force.hpp.
#pragma once

#include <confree/check/cases/alphabet.hpp>

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace confree::check {

/// A trace, stored as a set of occurrences.
///
/// An occurrence of an operation depends on each earlier one that is of the same operation or
/// conflicts with it. Swapping two commuting neighbours does not change how many occurrences any
/// one depends on. So the pair of its operation and that number names an occurrence in every
/// representative of the trace. Two words are equivalent exactly if their sets are equal, and one
/// trace is a prefix of another exactly if its set is a subset.
///
/// Example: a and b commute, and c conflicts with both. The words `a b c` and `b a c` both give
/// {(a, 0), (b, 0), (c, 2)}. The word `a c` gives {(a, 0), (c, 1)}, which is not a subset of that,
/// so it is not a prefix.
class Occurrences {
public:
    Occurrences() = default;
    Occurrences(const Alphabet& alphabet, const Word& word) { assign(alphabet, word); }
    void assign(const Alphabet& alphabet, const Word& word);

    [[nodiscard]] const Word& word() const { return word_; }
    [[nodiscard]] std::size_t count(Letter letter) const;
    /// How many earlier occurrences the `index`-th of `letter` depends on.
    [[nodiscard]] std::size_t past(Letter letter, std::size_t index) const;

    [[nodiscard]] bool prefix_of(const Occurrences& other) const;
    bool operator==(const Occurrences& other) const { return set_ == other.set_; }
    /// Equal for equivalent traces.
    [[nodiscard]] std::uint64_t hash() const;

    /// The least representative, comparing names bytewise.
    [[nodiscard]] Word least() const;

    using Family = std::span<const Occurrences* const>;
    /// The greatest common prefix of the traces. There must be at least one.
    static Occurrences glb(Family traces);
    /// The least common extension of the traces, if they have one. There must be at least one
    /// trace.
    static std::optional<Occurrences> lub(Family traces);

private:
    const Alphabet* alphabet_ = nullptr;
    Word word_;
    std::vector<std::uint64_t> set_;  // Sorted.
};

}  // namespace confree::check
