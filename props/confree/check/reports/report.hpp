// Reports on a replayed case, for a terminal and as a page.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>
#include <confree/check/timeline/timeline.hpp>

#include <string>

namespace confree::check {

/// The steps, one column per process; the results; and each failed property in one sentence.
std::string text_report(const Case& input, const Execution& execution, bool colour = false);

/// `command` reproduces the run.
Timeline timeline(const Case& input, const Execution& execution, std::string title,
                  const std::string& command);

/// The case as a file, under a comment that says how it fails.
std::string failure_file(const Case& failing, const Violation& violation);

}  // namespace confree::check
