// Random traces that are related as the paper's definitions need them to be.
#pragma once

#include <confree/check/cases/sizes.hpp>

namespace confree::check::detail {

/// Gives the case an alphabet, and a trace for each of its words. The traces are often equal, or
/// compatible and incomparable, or part after a common prefix.
void fill_traces(Case& input, CaseSize size, Random& random);

}  // namespace confree::check::detail
