#include "occurrences.hpp"

#include "word_order.hpp"

#include <algorithm>

namespace confree::check {

using detail::occurrence;
using detail::Tally;

void Occurrences::assign(const Alphabet& alphabet, const Word& word) {
    alphabet_ = &alphabet;
    word_ = word;
    detail::name_occurrences(alphabet, word, set_);
}

std::size_t Occurrences::count(Letter letter) const {
    return std::lower_bound(set_.begin(), set_.end(), occurrence(letter + 1U, 0)) -
           std::lower_bound(set_.begin(), set_.end(), occurrence(letter, 0));
}

std::size_t Occurrences::past(Letter letter, std::size_t index) const {
    const auto first = std::lower_bound(set_.begin(), set_.end(), occurrence(letter, 0));
    return first[static_cast<std::ptrdiff_t>(index)] - occurrence(letter, 0);
}

bool Occurrences::prefix_of(const Occurrences& other) const {
    return std::includes(other.set_.begin(), other.set_.end(), set_.begin(), set_.end());
}

std::uint64_t Occurrences::hash() const { return detail::hash_occurrences(set_); }

Word Occurrences::least() const {
    return word_.empty() ? Word() : detail::least_word(*alphabet_, word_);
}

// An occurrence is kept if every trace has it, and all that it depends on is kept.
Occurrences Occurrences::glb(Family traces) {
    const Alphabet& alphabet = *traces.front()->alphabet_;
    Word common;
    Tally seen;
    Tally kept;
    for (const Letter letter : traces.front()->word_) {
        const auto name = seen.next(alphabet, letter);
        ++seen[letter];
        const auto holds = [&](const Occurrences* trace) {
            return std::binary_search(trace->set_.begin(), trace->set_.end(), name);
        };
        if (kept.next(alphabet, letter) == name &&
            std::all_of(traces.begin(), traces.end(), holds)) {
            ++kept[letter];
            common.push_back(letter);
        }
    }
    return {alphabet, common};
}

// Builds a word that lists each occurrence of the traces once. If that word does not extend every
// trace, no word does.
std::optional<Occurrences> Occurrences::lub(Family traces) {
    Word all;
    Tally listed;
    for (const Occurrences* trace : traces) {
        Tally seen;
        for (const Letter letter : trace->word_) {
            if (++seen[letter] <= listed[letter]) continue;
            ++listed[letter];
            all.push_back(letter);
        }
    }
    Occurrences bound(*traces.front()->alphabet_, all);
    for (const Occurrences* trace : traces) {
        if (!trace->prefix_of(bound)) return std::nullopt;
    }
    return bound;
}

}  // namespace confree::check
