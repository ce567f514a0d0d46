#include <confree/check/occurrences.hpp>

#include <boost/container/small_vector.hpp>
#include <confree/check/random.hpp>

#include <algorithm>

namespace confree::check {
namespace {

std::uint64_t occurrence(std::uint64_t letter, std::uint64_t past) { return letter << 32 | past; }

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

}  // namespace

void Occurrences::assign(const Alphabet& alphabet, const Word& word) {
    alphabet_ = &alphabet;
    word_ = word;
    set_.resize(word.size());
    Tally tally;
    for (std::size_t i = 0; i < word.size(); ++i) {
        set_[i] = tally.next(alphabet, word[i]);
        ++tally[word[i]];
    }
    std::sort(set_.begin(), set_.end());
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

std::uint64_t Occurrences::hash() const {
    std::uint64_t hash = 0;
    for (const auto member : set_) hash = mix(hash, member);
    return hash;
}

Word Occurrences::least() const {
    Word letters = word_;
    std::sort(letters.begin(), letters.end(),
              [&](Letter a, Letter b) { return alphabet_->name(a) < alphabet_->name(b); });
    letters.erase(std::unique(letters.begin(), letters.end()), letters.end());
    // Per letter: its next occurrence in the set, and the name that one would get if it came now.
    std::vector<std::pair<std::size_t, std::uint64_t>> next;
    for (const Letter letter : letters) {
        const auto first = std::lower_bound(set_.begin(), set_.end(), occurrence(letter, 0));
        next.emplace_back(first - set_.begin(), occurrence(letter, 0));
    }
    Word result;
    while (result.size() < word_.size()) {
        const auto ready = std::find_if(next.begin(), next.end(), [&](const auto& entry) {
            return entry.first < set_.size() && set_[entry.first] == entry.second;
        });
        ++ready->first;
        const Letter letter = result.emplace_back(letters[ready - next.begin()]);
        for (std::size_t i = 0; i < letters.size(); ++i) {
            if (letters[i] == letter || alphabet_->conflicts(letters[i], letter)) ++next[i].second;
        }
    }
    return result;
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

// Lists each occurrence once. If that word does not extend every trace, no word does.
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
