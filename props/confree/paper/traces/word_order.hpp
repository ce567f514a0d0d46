// A word up to the order of its commuting operations, which a case's `conflicts` line leaves open.
#pragma once

#include <boost/container/small_vector.hpp>

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include <confree/check/cases/alphabet.hpp>

namespace confree::check::detail {

/// Names an occurrence by its operation, and the number of earlier ones that it depends on. No swap
/// of commuting neighbours changes that.
inline std::uint64_t occurrence(std::uint64_t letter, std::uint64_t past) {
    return letter << 32 | past;
}

/// How often each operation has occurred so far.
class Tally {
public:
    std::size_t& operator[](Letter letter) {
        for (auto& [known, count] : counts_) {
            if (known == letter) return count;
        }
        return counts_.emplace_back(letter, 0).second;
    }

    /// The name of an occurrence of `letter` that came next.
    [[nodiscard]] std::uint64_t next(const Alphabet& alphabet, Letter letter) const {
        std::size_t past = 0;
        for (const auto& [known, count] : counts_) {
            if (known == letter || alphabet.conflicts(letter, known)) past += count;
        }
        return occurrence(letter, past);
    }

private:
    boost::container::small_vector<std::pair<Letter, std::size_t>, 8> counts_;
};

/// Fills in the names of the word's occurrences, sorted.
void name_occurrences(const Alphabet& alphabet, const Word& word,
                      std::vector<std::uint64_t>& names);
std::uint64_t hash_occurrences(std::span<const std::uint64_t> names);

/// The least equivalent word, comparing names bytewise.
Word least_word(const Alphabet& alphabet, const Word& word);

}  // namespace confree::check::detail
