// Showing and saving a replayed case.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>

#include <string>
#include <vector>

#include "output.hpp"

namespace confree::cli::detail {

std::vector<std::string> violated(const check::Execution& execution);

/// `witnesses`, and the answers: `outputs`, `responses`, or the bounds of traces.
Json answers(const check::Case& input, const check::Execution& execution);

/// The report, and for a failure the command that replays `file`. Writes the page if `html` is set.
void show(const check::Case& input, const check::Execution& execution, const std::string& file,
          const std::string& html, Output& output, const std::string& verb = "replay");

void say_how_to_save(Output& output);
/// Says so if `out` names a file.
void say_nothing_was_saved(const std::string& out, Output& output);

}  // namespace confree::cli::detail
