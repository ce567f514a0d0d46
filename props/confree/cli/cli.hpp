// The confree command, for any suite. docs/commands.md describes it.
#pragma once

#include <confree/check/cases/target.hpp>

namespace confree::cli {

/// A whole `main`: replay, explore, shrink and the rest, on these targets. Returns the exit status.
int run(const check::Suite& suite, int argc, const char* const* argv);

namespace detail {

/// Takes `--jobs N` out of the arguments. False, after a message, if N is no number of jobs.
bool take_jobs(int& argc, char** argv, std::size_t& jobs);

}  // namespace detail
}  // namespace confree::cli
