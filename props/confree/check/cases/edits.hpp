// Changes to a case that keep it valid.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "case.hpp"

namespace confree::check::detail {

/// Renumbers the later processes. The case must have another process.
void remove_process(Case& input, std::size_t process);

/// Drops what the target or the mode does not allow: too many operations, a second use of a
/// once-only one, any number of values but one, and moves that its processes or its memory model do
/// not have.
void repair(Case& input);

/// The processes that take steps. If none does, the first process.
std::vector<std::uint8_t> movers(const Case& input);

/// Gives the case an alphabet that it may change.
Alphabet& own_alphabet(Case& input);

}  // namespace confree::check::detail
