// The commands, and their arguments.
#pragma once

#include <confree/check/cases/target.hpp>
#include <confree/check/search/explore.hpp>

#include <cstdint>
#include <functional>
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
    std::optional<std::uint64_t> runs;
    std::optional<double> seconds;
    check::ExploreOptions search;
    std::optional<check::Case> program;  ///< A program explores itself, and no file.

    /// The case in that file, in the model of `--memory`.
    [[nodiscard]] check::Case read_case(const std::string& file, const check::Suite& suite) const {
        check::Case input = program ? *program : check::read_case(file, suite);
        if (search.memory) input.set_memory(*search.memory);
        return input;
    }
};

void replay(const check::Suite& suite, const Arguments& arguments, Output& output);
void explore(const check::Suite& suite, const Arguments& arguments, Output& output);
void shrink(const check::Suite& suite, const Arguments& arguments, Output& output);
void mutants(const check::Suite& suite, const Arguments& arguments, Output& output);
void check_histories(const Arguments& arguments, Output& output);

/// The command line of a program that confree-c++ has built.
int run_program(const std::function<check::Target()>& load, int argc, const char* const* argv);

}  // namespace confree::cli::detail
