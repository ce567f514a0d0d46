// Saving the run in progress, when the program is about to die of it.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>

#include <filesystem>

namespace confree::check::detail {

struct RunInProgress {
    static RunInProgress& of_this_thread();

    const Case* input = nullptr;  ///< Null between runs.
    const Execution* execution = nullptr;
    const std::filesystem::path* folder = nullptr;  ///< Null for the default.
};

/// Saves the case with the moves made so far, and says where.
void say_last_words(const RunInProgress& run);

[[noreturn]] void say_last_words_and_exit(const RunInProgress& run);

}  // namespace confree::check::detail
