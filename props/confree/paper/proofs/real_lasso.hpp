// From a lasso of the abstraction to an endless run of the real code.
#pragma once

#include <confree/check/cases/case.hpp>

#include <optional>
#include <string_view>

#include "state_graph.hpp"

namespace confree::check::detail::proofs {

/// Chooses operations with the lasso's conflicts, and steers the code under test along it. `input`
/// gives the target and its processes. Empty unless the case that comes of that breaks the property
/// for ever.
std::optional<Case> run_lasso(const Case& input, const Decisions& decisions, const Lasso& lasso,
                              std::string_view property);

}  // namespace confree::check::detail::proofs
