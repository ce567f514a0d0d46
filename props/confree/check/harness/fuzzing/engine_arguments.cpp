#include "engine_arguments.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>

#include <cstdlib>
#include <filesystem>
#include <map>

namespace confree::check::detail {
namespace {

namespace fs = std::filesystem;

// Under -cleanse_crash, libFuzzer starts child processes on files that it has generated. This
// environment variable tells the children that those files are not the user's.
constexpr const char* engine_files = "CONFREE_ENGINE_FILES";

/// libFuzzer names an input by its SHA-1, and AFL++ by a number.
bool has_generated_name(const fs::path& file) {
    const std::string name = file.filename().string();
    return name.starts_with("id:") ||
           (name.size() == 40 && name.find_first_not_of("0123456789abcdef") == std::string::npos);
}

}  // namespace

EngineArguments::EngineArguments(int argc, const char* const* argv) {
    std::map<std::string, long> flags;
    bool folders = false;
    for (int i = 1; i < argc && flags["-ignore_remaining_args"] == 0; ++i) {
        const std::string argument = argv[i];
        std::error_code absent;
        if (const auto equals = argument.find('='); argument.starts_with('-')) {
            if (equals == std::string::npos) continue;
            flags[argument.substr(0, equals)] = std::strtol(argv[i] + equals + 1, nullptr, 10);
            if (argument.starts_with("-artifact_prefix=")) artifact_prefix = argv[i] + equals + 1;
            if (argument.starts_with("-exact_artifact_path="))
                exact_artifact = argv[i] + equals + 1;
        } else if (fs::is_directory(argument, absent)) {
            folders = true;
            for (auto& file : files_below(argument)) {
                if (!has_generated_name(file)) files.push_back(std::move(file));
            }
        } else if (fs::is_regular_file(argument, absent)) {
            files.push_back(argument);
        }
    }
    const bool afl = std::getenv("__AFL_SHM_ID") != nullptr;
    if (afl || std::getenv(engine_files) != nullptr) files.clear();
    if (flags.contains("-error_exitcode"))
        crash_status = static_cast<int>(flags["-error_exitcode"]);
    if (flags["-cleanse_crash"] != 0) setenv(engine_files, "1", 1);
    minimising = flags["-minimize_crash_internal_step"] != 0;
    const bool no_runs = flags.contains("-runs") && flags["-runs"] == 0;
    replaying = !minimising && (folders ? no_runs : !files.empty());
    saves_crashes = !afl && (folders || !replaying);
    max_length = static_cast<std::size_t>(std::max(flags["-max_len"], 0L));
}

bool EngineArguments::check_files(const Suite& suite) const {
    bool valid = true;
    for (const std::string& file : files) {
        try {
            const auto size = fs::file_size(file);
            read_case(file, suite);
            if (replaying && max_length != 0 && size > max_length) {
                throw InputError(fmt::format("-max_len would cut it short; it needs {}", size));
            }
        } catch (const InputError& error) {
            fmt::print(stderr, "{}\n", error.in(file));
            valid = false;
        } catch (const fs::filesystem_error& error) {
            fmt::print(stderr, "{}\n", InputError(error.code().message()).in(file));
            valid = false;
        }
    }
    return valid;
}

}  // namespace confree::check::detail
