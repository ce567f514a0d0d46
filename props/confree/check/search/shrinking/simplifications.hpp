// The ways to make a case smaller, other than by its schedule.
#pragma once

#include <confree/check/base/random.hpp>
#include <confree/check/cases/case.hpp>

#include <cstddef>
#include <utility>
#include <vector>

namespace confree::check {

/// Smaller cases, the boldest first, for a shrinker that has its own test of failure.
std::vector<Case> simplifications(const Case& input);

}  // namespace confree::check

namespace confree::check::detail {

struct Span {
    std::size_t first = 0;
    std::size_t end = 0;
};

/// All of a sequence, then its halves, quarters and so on down to single items.
std::vector<Span> halving_spans(std::size_t size);

template <class Items>
void erase_span(Items& items, Span span) {
    items.erase(items.begin() + static_cast<std::ptrdiff_t>(span.first),
                items.begin() + static_cast<std::ptrdiff_t>(span.end));
}

/// One way to make a case smaller.
struct Cut {
    enum class Kind {
        process,
        weak_memory,
        step_size,
        operations,  ///< Removes a span of the word of the process `index`.
        letter,      ///< Removes the first occurrence of the letter `index` from every word.
        conflicts,   ///< Removes a span of `used_conflicts`.
    };

    Kind kind;
    std::size_t index = 0;
    Span span;
};

/// The boldest first.
std::vector<Cut> cuts(const Case& input);
Case applied(Case input, const Cut& cut);

/// Replaces the case by one of its `simplifications`. False if it has none.
bool simplify(Case& input, Random& random);

/// The pairs on the case's `conflicts` line.
std::vector<std::pair<Letter, Letter>> used_conflicts(const Case& input);

}  // namespace confree::check::detail
