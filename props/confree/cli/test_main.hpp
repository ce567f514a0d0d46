// A `main` that is both a GoogleTest program and the confree command, for one suite.
#pragma once

#include <confree/check/harness/gtest.hpp>
#include <confree/check/harness/objects/listings.hpp>

#include <string_view>

#include "cli.hpp"

namespace confree::cli {

/// With a command such as `replay`, runs that. Otherwise runs the program's tests, and one for each
/// property of the suite; their failures are case files that this same program replays. `--jobs N`
/// limits the cores that the tests use.
inline int test_main(const check::Suite& suite, int argc, char** argv,
                     check::VerifyOptions options = {}) {
    const auto names_command = [&] {
        const std::string_view first = argc > 1 ? argv[1] : "-";
        return !first.starts_with('-') || first == "--json" || first == "--version";
    };
    if (!names_command()) testing::InitGoogleTest(&argc, argv);  // It takes its own flags out.
    if (!names_command() && !detail::take_jobs(argc, argv, options.jobs)) return 2;
    if (names_command()) return run(suite, argc, argv);
    options.program = check::detail::replaying_program() = argv[0];
    check::register_tests(suite, options);
    return RUN_ALL_TESTS();
}

}  // namespace confree::cli
