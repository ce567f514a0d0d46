// When two runs of one schedule count as the same.
#pragma once

#include <confree/check/cases/execution.hpp>

namespace confree::check {

/// A `determinism` violation if two runs of one schedule differ, naming the step where they part.
/// Numbers that hold addresses may differ.
std::optional<Violation> divergence(const Execution& first, const Execution& second);

namespace detail {

/// Whether the numbers of two steps are equal, or both hold addresses, which differ between runs.
bool same_value(const Step& a, const Step& b);

inline bool same_step(const Step& a, const Step& b) {
    return a == b || (a.access == b.access && a.process == b.process && a.invokes == b.invokes &&
                      a.returns == b.returns && a.choice == b.choice && same_value(a, b));
}

}  // namespace detail
}  // namespace confree::check
