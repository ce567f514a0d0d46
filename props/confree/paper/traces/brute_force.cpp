#include "brute_force.hpp"

#include <algorithm>

namespace confree::check::brute_force {
namespace {

/// The index in t of the occurrence that stands at `index` in s. The k-th occurrence of a letter in
/// s corresponds to its k-th occurrence in t.
std::size_t position_in(const Word& s, std::size_t index, const Word& t) {
    auto earlier = std::count(s.begin(), s.begin() + static_cast<std::ptrdiff_t>(index), s[index]);
    std::size_t at = 0;
    while (t[at] != s[index] || earlier-- > 0) ++at;
    return at;
}

bool extends_all(const Alphabet& alphabet, const Word& word, const std::vector<Word>& traces) {
    return std::all_of(traces.begin(), traces.end(),
                       [&](const Word& trace) { return is_prefix(alphabet, trace, word); });
}

}  // namespace

bool equivalent(const Alphabet& alphabet, const Word& s, const Word& t) {
    if (!std::is_permutation(s.begin(), s.end(), t.begin(), t.end())) return false;
    for (std::size_t j = 0; j < s.size(); ++j) {
        for (std::size_t i = 0; i < j; ++i) {
            if (alphabet.conflicts(s[i], s[j]) && position_in(s, i, t) > position_in(s, j, t))
                return false;
        }
    }
    return true;
}

std::set<Word> representatives(const Alphabet& alphabet, const Word& word) {
    std::set<Word> all;
    Word order = word;
    std::sort(order.begin(), order.end());
    do {
        if (equivalent(alphabet, word, order)) all.insert(order);
    } while (std::next_permutation(order.begin(), order.end()));
    return all;
}

bool is_prefix(const Alphabet& alphabet, const Word& x, const Word& y) {
    Word z = y;
    for (const Letter letter : x) {
        const auto at = std::find(z.begin(), z.end(), letter);
        if (at == z.end()) return false;
        z.erase(at);
    }
    std::sort(z.begin(), z.end());
    do {
        Word whole = x;
        whole.insert(whole.end(), z.begin(), z.end());
        if (equivalent(alphabet, whole, y)) return true;
    } while (std::next_permutation(z.begin(), z.end()));
    return false;
}

std::set<Word> lower_bounds(const Alphabet& alphabet, const std::vector<Word>& traces) {
    std::set<Word> bounds{Word()};
    for (Word word : representatives(alphabet, traces.front())) {
        for (; !word.empty(); word.pop_back()) bounds.insert(word);
    }
    for (const Word& trace : traces) {
        std::erase_if(bounds, [&](const Word& word) { return !is_prefix(alphabet, word, trace); });
    }
    return bounds;
}

std::set<Word> upper_bounds(const Alphabet& alphabet, const std::vector<Word>& traces,
                            std::size_t length) {
    std::set<Word> bounds;
    for (std::vector<Word> open{traces.front()}; !open.empty();) {
        const Word word = std::move(open.back());
        open.pop_back();
        if (word.size() <= length && extends_all(alphabet, word, traces)) bounds.insert(word);
        for (std::size_t letter = 0; word.size() < length && letter < alphabet.size(); ++letter) {
            open.emplace_back(word).push_back(static_cast<Letter>(letter));
        }
    }
    return bounds;
}

}  // namespace confree::check::brute_force
