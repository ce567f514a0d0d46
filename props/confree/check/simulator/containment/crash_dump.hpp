// Saving the run in progress, when the program is about to die of it.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>

#include <filesystem>
#include <optional>

namespace confree::check::detail {

struct RunInProgress {
    static RunInProgress& of_this_thread();

    const Case* input = nullptr;  ///< Null between runs.
    const Execution* execution = nullptr;
    const std::filesystem::path* folder = nullptr;  ///< Null for the default.
};

/// The case with the moves made so far. Empty between runs.
std::optional<Case> fatal_case(const RunInProgress& run);

/// Saves that case, and says where.
void say_last_words(const RunInProgress& run);

[[noreturn]] void say_last_words_and_exit(const RunInProgress& run);

}  // namespace confree::check::detail
