// What the command line of the fuzzing engine, libFuzzer or AFL++'s driver, asks a fuzz target to
// do.
#pragma once

#include <confree/check/cases/target.hpp>

#include <cstddef>
#include <string>
#include <vector>

namespace confree::check::detail {

struct EngineArguments {
    EngineArguments() = default;
    EngineArguments(int argc, const char* const* argv);

    /// Prints an error, with its line, for each of `files` that is not a valid case. Returns
    /// whether all are valid.
    [[nodiscard]] bool check_files(const Suite& suite) const;

    /// The user's own inputs: the files on the command line, and those in its folders that a
    /// fuzzing engine did not generate.
    std::vector<std::string> files;
    bool replaying = false;  ///< The fuzzing engine only runs the given inputs.
    /// The fuzzing engine looks for a smaller input that fails like the given one.
    bool minimising = false;
    std::size_t max_length = 0;  ///< The value of -max_len, or 0 if it is not given.
    /// Whether libFuzzer would write a crash file. False under AFL++, which saves crashes from
    /// outside the process, and when single files are replayed.
    bool saves_crashes = false;
    std::string artifact_prefix = "./";
    std::string exact_artifact;  ///< If not empty, the name of the crash file.
    int crash_status = 77;
};

}  // namespace confree::check::detail
