// Traces straight from the definitions of Section 4.1, by listing representatives. Exponential.
#pragma once

#include <confree/check/cases/alphabet.hpp>

#include <optional>
#include <set>
#include <vector>

namespace confree::check::brute_force {

/// Whether the words have the same operations, with every pair of conflicting occurrences in the
/// same order.
bool equivalent(const Alphabet& alphabet, const Word& s, const Word& t);

std::set<Word> representatives(const Alphabet& alphabet, const Word& word);

/// Whether some representative of y starts with x.
bool is_prefix(const Alphabet& alphabet, const Word& x, const Word& y);

/// Every representative of every common prefix.
std::set<Word> lower_bounds(const Alphabet& alphabet, const std::vector<Word>& traces);

/// At least one representative of every common extension of at most `length` operations.
std::set<Word> upper_bounds(const Alphabet& alphabet, const std::vector<Word>& traces,
                            std::size_t length);

}  // namespace confree::check::brute_force
