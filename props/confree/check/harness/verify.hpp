// The whole loop for one target, as a test runs it: search from scratch, shrink, save, explain.
#pragma once

#include <confree/check/cases/target.hpp>
#include <confree/check/search/explore.hpp>

#include <filesystem>
#include <iostream>
#include <memory>
#include <optional>
#include <string>

namespace confree::check {

struct VerifyOptions {
    ExploreOptions search{.runs = 50'000, .crashes = limits::processes};
    std::filesystem::path folder = "confree-failures";
    std::string program = "confree";  ///< The one that replays a case of this target.
    std::ostream* log =
        &std::clog;        ///< Gets the numbers of runs and of undecided ones, if not null.
    std::size_t jobs = 0;  ///< In place of `search.jobs`: the cores to use, or 0 for all.
};

struct Failure {
    Case shrunk;
    Violation violation;
    std::string file;    ///< Empty if it could not be saved.
    std::string report;  ///< The case, its steps, the witness and the command that replays it.
    /// False if no run failed, but the search could not have seen one fail. Then there is no case,
    /// and the violation is `undecided`, with the reason.
    bool decided = true;
};

/// Empty if no run broke the property, or with none given, any property, and one could have.
std::optional<Failure> verify(const std::shared_ptr<const Target>& target,
                              const VerifyOptions& options = {});

/// Saves and explains a case that is known to fail so.
Failure explain(const Case& failing, const Violation& violation, const VerifyOptions& options = {});

}  // namespace confree::check
