// The mutated copy of `Universal`. It is compiled through mutated_universal.cpp.in.
#pragma once

#include "bounded_target.hpp"

namespace confree::mutants {

/// Makes the mutated copy of `Universal`, which has the bug that `active_substitution` names.
check::detail::MakeBounded mutated_maker(const check::Model& model);

}  // namespace confree::mutants
