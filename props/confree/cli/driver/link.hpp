// Makes the program a shared object with its own copy of libstdc++, and puts that into an
// executable that holds the simulator.
#pragma once

#include "command_line.hpp"
#include "compiler.hpp"

namespace confree::driver {

/// `inputs` are the command's objects, libraries and options of the linker, in their order.
void link(const Compiler& compiler, const CommandLine& command, const Words& inputs,
          WorkFolder& work);

}  // namespace confree::driver
