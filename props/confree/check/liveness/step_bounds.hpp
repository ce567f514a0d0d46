// Progress conditions (Sections 3.2 and 6.2) as step bounds on finite runs; see docs/progress.md.
#pragma once

#include <confree/check/cases/conditions.hpp>
#include <confree/check/cases/execution.hpp>
#include <confree/check/cases/target.hpp>

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace confree::check {

/// Reports each of the named conditions that the execution breaks.
void check_progress(const Case& input, const Bounds& bounds, const std::vector<std::string>& names,
                    const Execution& execution, Violations& violations);

namespace detail {

/// The most steps that a call may take among others, if it passes no round.
std::uint64_t contended_steps(const Bounds& bounds);

/// How near a run came to breaking a condition: the most attempts that counted against a process.
struct Strain {
    std::uint64_t attempts = 0;
    /// The numbers of steps after which its last few attempts ended, the latest first, or else 0.
    std::array<std::size_t, 4> ends{};
};

/// The greatest over the named conditions. It may be left at 0 if it is below `least`.
Strain strain(const Case& input, const Bounds& bounds, const std::vector<std::string>& names,
              const Execution& execution, std::uint64_t least);

}  // namespace detail
}  // namespace confree::check
