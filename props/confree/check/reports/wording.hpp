// The words for steps and verdicts that both kinds of report use.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace confree::check::detail {

/// Reports show the steps from `first_note` up to this one.
std::size_t end_of_window(const Execution& execution);
std::string step_note(const Execution& execution, std::size_t step);
bool is_blamed(const Execution& execution, std::uint64_t step);

/// The last few missing edges, which are those nearest to the failure.
std::span<const MissingEdge> shown_edges(const Execution& execution);
/// A line per violation, or else one for the verdict.
std::vector<std::string> verdict_lines(const Execution& execution);

}  // namespace confree::check::detail
