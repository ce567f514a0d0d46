#include "drawing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace confree::check {

Drawing draw(std::string title, const Word& word, const Alphabet& alphabet) {
    constexpr std::size_t most = 48;
    const std::size_t skipped = word.size() - std::min(word.size(), most);
    Drawing drawing{skipped == 0 ? std::move(title) : fmt::format("{}, last {}", title, most)};
    std::array<std::uint64_t, most> below{};
    for (std::size_t i = 0; i + skipped < word.size(); ++i) {
        const Letter letter = word[skipped + i];
        drawing.labels.push_back(alphabet.name(letter));
        for (std::size_t j = i; j-- > 0;) {
            const Letter earlier = word[skipped + j];
            if (has(below[i], j) || (earlier != letter && !alphabet.conflicts(earlier, letter))) {
                continue;
            }
            drawing.edges.emplace_back(j, i);
            below[i] |= below[j] | only(j);
        }
    }
    return drawing;
}

}  // namespace confree::check
