// The words for calls, results and steps that both kinds of report use.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace confree::check::detail {

std::string show_trace(const Case& input, const Word& word);

/// `next`, or `propose [a b]`.
std::string call_label(const Case& input, const CallRecord& call);
/// `5`, or `commit [a]`. Empty for a pending call, and one without a result.
std::string call_result(const Case& input, const Execution& execution, const CallRecord& call);

/// Reports show the steps from `first_note` up to this one.
std::size_t end_of_window(const Execution& execution);
std::string step_note(const Execution& execution, std::size_t step);
bool is_blamed(const Execution& execution, std::uint64_t step);

/// A line per process, or the bounds of a `trace` case.
std::vector<std::string> results(const Case& input, const Execution& execution);
/// The last few.
std::span<const MissingEdge> shown_edges(const Execution& execution);
/// A line per violation, or else one for the verdict.
std::vector<std::string> verdict_lines(const Execution& execution);

}  // namespace confree::check::detail
