#include "word_order.hpp"

#include <confree/check/base/random.hpp>

#include <algorithm>

namespace confree::check::detail {

void name_occurrences(const Alphabet& alphabet, const Word& word,
                      std::vector<std::uint64_t>& names) {
    names.resize(word.size());
    Tally tally;
    for (std::size_t i = 0; i < word.size(); ++i) {
        names[i] = tally.next(alphabet, word[i]);
        ++tally[word[i]];
    }
    std::sort(names.begin(), names.end());
}

std::uint64_t hash_occurrences(std::span<const std::uint64_t> names) {
    std::uint64_t hash = 0;
    for (const auto name : names) hash = mix(hash, name);
    return hash;
}

Word least_word(const Alphabet& alphabet, const Word& word) {
    std::vector<std::uint64_t> names;
    name_occurrences(alphabet, word, names);
    Word letters = word;
    std::sort(letters.begin(), letters.end(),
              [&](Letter a, Letter b) { return alphabet.name(a) < alphabet.name(b); });
    letters.erase(std::unique(letters.begin(), letters.end()), letters.end());
    // Per letter: its next occurrence among the names, and the name that one would get if it came
    // now.
    std::vector<std::pair<std::size_t, std::uint64_t>> next;
    for (const Letter letter : letters) {
        const auto first = std::lower_bound(names.begin(), names.end(), occurrence(letter, 0));
        next.emplace_back(first - names.begin(), occurrence(letter, 0));
    }
    Word result;
    while (result.size() < word.size()) {
        const auto ready = std::find_if(next.begin(), next.end(), [&](const auto& entry) {
            return entry.first < names.size() && names[entry.first] == entry.second;
        });
        ++ready->first;
        const Letter letter = result.emplace_back(letters[ready - next.begin()]);
        for (std::size_t i = 0; i < letters.size(); ++i) {
            if (letters[i] == letter || alphabet.conflicts(letters[i], letter)) ++next[i].second;
        }
    }
    return result;
}

}  // namespace confree::check::detail
