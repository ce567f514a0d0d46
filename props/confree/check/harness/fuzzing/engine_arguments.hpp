// What the command line of libFuzzer, or of AFL++'s driver, asks a fuzz target to do.
#pragma once

#include <confree/check/cases/target.hpp>

#include <cstddef>
#include <string>
#include <vector>

namespace confree::check::detail {

struct EngineArguments {
    EngineArguments() = default;
    EngineArguments(int argc, const char* const* argv);

    /// Names each of the user's files that is no valid case, with its line. False if there is one.
    [[nodiscard]] bool check_files(const Suite& suite) const;

    std::vector<std::string> files;  ///< Those named, and those in folders that no engine made.
    bool replaying = false;          ///< It runs the files and no more.
    bool minimising = false;         ///< It looks for a smaller input that fails like the file.
    std::size_t max_length = 0;      ///< 0 if the engine chooses it.
    /// libFuzzer would write a crash file. AFL++ does that from outside, and a replay of files
    /// never.
    bool saves_crashes = false;
    std::string artifact_prefix = "./";
    std::string exact_artifact;  ///< If not empty, the name of the crash file.
    int crash_status = 77;
};

}  // namespace confree::check::detail
