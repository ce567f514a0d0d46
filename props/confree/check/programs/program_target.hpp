// An ordinary program as a target. See docs/programs.md.
#pragma once

#include <confree/check/cases/target.hpp>
#include <confree/check/programs/run/built_program.hpp>

namespace confree::check::detail {

/// A process can hold only one. Throws InputError if it cannot be loaded.
Target program_target(const BuiltProgram& built);

/// It may also be a test program, with targets of its own. This runs its `main` as it is, and
/// hooks only the calls of its objects.
int run_test_program(BuiltProgram built, int argc, char** argv);

/// The one that confree-c++ has put into this executable.
BuiltProgram embedded_program();

}  // namespace confree::check::detail
