// The confree command, for any suite. docs/commands.md describes it.
#pragma once

#include <confree/check/cases/target.hpp>

namespace confree::cli {

/// A whole `main`: replay, explore, shrink and the rest, on these targets. Returns the exit status.
int run(const check::Suite& suite, int argc, const char* const* argv);

}  // namespace confree::cli
