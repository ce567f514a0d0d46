// The library's traces over the operations of a case.
#pragma once

#include <confree/check/cases/alphabet.hpp>
#include <confree/trace.hpp>

namespace confree::check {

/// An alphabet as a conflict relation.
struct Conflicts {
    const Alphabet* alphabet = nullptr;
    bool operator()(Letter a, Letter b) const { return alphabet->conflicts(a, b); }
};

/// The type of trace that a Generalized Commit-Adopt object under test takes and returns.
using LetterTrace = Trace<Letter, Conflicts>;

}  // namespace confree::check
