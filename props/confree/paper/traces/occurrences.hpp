// The polynomial trace oracle. It shares no logic with lib/, and is itself tested against
// brute_force.hpp.
#pragma once

#include <confree/check/cases/alphabet.hpp>

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace confree::check {

/// A trace as a set. Swapping commuting neighbours changes for no occurrence how many earlier ones
/// it depends on, so (operation, that number) names an occurrence in every representative, and one
/// trace is a prefix of another exactly if its set is a subset.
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
    /// The family is not empty.
    static Occurrences glb(Family traces);
    static std::optional<Occurrences> lub(Family traces);

private:
    const Alphabet* alphabet_ = nullptr;
    Word word_;
    std::vector<std::uint64_t> set_;  // Sorted.
};

}  // namespace confree::check
