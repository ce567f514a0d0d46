// When memory runs out in a run, the simulator is to blame, and not the code under test.
#pragma once

#include <string>

namespace confree::check::detail {

/// The simulator allocates in the middle of the code under test, which would take its
/// std::bad_alloc for its own, and be accused of it. From now on an allocation that fails in a run
/// ends the program with status 2, unless it was far larger than any of the simulator's.
void catch_lack_of_memory();

/// For an allocation that has failed and gone past `operator new`. Returns if memory is plentiful.
void exit_if_memory_is_short();

[[noreturn]] void exit_for_lack_of_memory();

/// What the program then writes to standard output: an error in JSON, or a failure not yet shown.
void set_output_on_lack_of_memory(std::string text);

}  // namespace confree::check::detail
