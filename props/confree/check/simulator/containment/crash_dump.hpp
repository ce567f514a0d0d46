// Saving the run in progress, when the program is about to die of it.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>

#include <filesystem>
#include <optional>

namespace confree::check::detail {

struct RunInProgress {
    const Case* input = nullptr;  ///< Null between runs.
    const Execution* execution = nullptr;
    const std::filesystem::path* folder = nullptr;  ///< For the dump. Null for the default.
};

/// The case with the moves made so far. Empty between runs.
std::optional<Case> fatal_case(const RunInProgress& run);

/// Saves the fatal case, and prints it with the name of its file.
void dump_run(const RunInProgress& run);

/// For a hang that cannot be stopped.
[[noreturn]] void dump_hang_and_exit(const RunInProgress& run);

}  // namespace confree::check::detail
