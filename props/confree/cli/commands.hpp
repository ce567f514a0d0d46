// The commands, and their arguments.
#pragma once

#include <confree/check/cases/target.hpp>
#include <confree/check/histories/history_file.hpp>
#include <confree/check/search/explore.hpp>

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace confree::cli::detail {

class Output;

struct Arguments {
    std::vector<std::string> paths;  ///< For `mutants`, the names.
    std::string out;
    std::string html;
    std::string model;
    check::ModelOptions model_options;
    std::optional<std::size_t> mebibytes;
    bool knows_users_objects = true;
    std::optional<std::uint64_t> runs;
    std::optional<double> seconds;
    check::ExploreOptions search;
    std::optional<check::Case> program;  ///< A program explores itself, and no file.

    /// That of `--time`, which covers shrinking too.
    [[nodiscard]] double time_limit() const {
        return seconds.value_or(std::numeric_limits<double>::infinity());
    }
    /// The case in that file, in the model of `--memory`.
    [[nodiscard]] check::Case read_case(const std::string& file, const check::Suite& suite) const {
        return with_memory(program ? *program : check::read_case(file, suite));
    }
    [[nodiscard]] check::Case with_memory(check::Case input) const {
        if (search.memory) input.set_memory(*search.memory);
        return input;
    }
};

void replay(const check::Suite& suite, const Arguments& arguments, Output& output);
void explore(const check::Suite& suite, const Arguments& arguments, Output& output);
void shrink(const check::Suite& suite, const Arguments& arguments, Output& output);
void prove(const check::Suite& suite, const Arguments& arguments, Output& output);
void mutants(const check::Suite& suite, const Arguments& arguments, Output& output);
void check_histories(const check::Suite& suite, const Arguments& arguments, Output& output);
/// One history, which has been read from that file.
void check_history(const check::Suite& suite, const std::string& file, std::string text,
                   const Arguments& arguments, Output& output);

using FileCommand = void(const check::Suite&, const std::string& file, const Arguments&, Output&);
/// Runs a command that takes one case, may be interrupted, and may write another to `--out`.
void on_the_file(FileCommand& command, const check::Suite& suite, const Arguments& arguments,
                 Output& output);

/// `run`, for the paper's suite. A listing is of a user's object, whatever its operations are
/// called.
int run_confree(check::Suite (*make)(), int argc, const char* const* argv);

/// The command line of a program that confree-c++ has built.
int run_program(const std::function<check::Target()>& load, int argc, const char* const* argv);

}  // namespace confree::cli::detail
