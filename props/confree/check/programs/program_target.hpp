// An ordinary program as a target. See docs/programs.md.
#pragma once

#include <confree/check/cases/target.hpp>

#include <string_view>

namespace confree::check::detail {

/// `file` is the shared object that confree-c++ has built, and must stay. A process can hold only
/// one. Throws InputError if it cannot be loaded.
Target program_target(std::string_view file);

/// The same file may be a test program, with targets of its own. This runs its `main` as it is, and
/// hooks only the calls of its objects.
int run_test_program(std::string_view file, int argc, char** argv);

/// The one that confree-c++ has put into this executable.
std::string_view embedded_program();

}  // namespace confree::check::detail
