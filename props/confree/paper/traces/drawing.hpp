// Traces as pictures.
#pragma once

#include <confree/check/cases/execution.hpp>

#include <string>

namespace confree::check {

/// The Hasse diagram of a trace; of its last 48 occurrences if it is longer.
Drawing draw(std::string title, const Word& word, const Alphabet& alphabet);

}  // namespace confree::check
