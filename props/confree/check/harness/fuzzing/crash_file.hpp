// Crash files that the fuzz target writes itself.
//
// libFuzzer saves the input that it ran last. That is the wrong file if the failing case is another
// one: one made from the input by adding calls, or one too long to be an input at all.
#pragma once

#include <string>

#include "engine_arguments.hpp"

namespace confree::check::detail {

/// Saves the case `text` where libFuzzer would save a crash. From then on, a crash ends the program
/// as libFuzzer would, but names that file. Only the first case is saved. If the file cannot be
/// written, it prints the reason and returns false.
bool replace_crash_file(const EngineArguments& arguments, const std::string& text);

}  // namespace confree::check::detail
