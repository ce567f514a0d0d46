// The paper's progress conditions (Sections 3.2 and 6.2), for code that works in rounds.
#pragma once

#include <confree/check/cases/conditions.hpp>
#include <confree/check/cases/observer.hpp>

#include <memory>
#include <string>
#include <vector>

namespace confree::check {

/// Reports each of the named conditions that the execution breaks.
void check_progress(const Case& input, const Bounds& bounds, const std::vector<std::string>& names,
                    const Execution& execution, Violations& violations);

namespace detail {

/// As `Observer::attempts`, where each attempt is a chase.
std::unique_ptr<Attempts> chases(const Execution& execution, const Bounds& bounds,
                                 std::uint64_t least);

}  // namespace detail
}  // namespace confree::check
