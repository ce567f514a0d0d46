// What a build cannot see, which its verdicts then say.
#pragma once

#include <vector>

#include "command_line.hpp"
#include "object_file.hpp"

namespace confree::driver {

/// A short phrase for each kind of access that those objects make without announcing it.
Words unseen_in(const std::vector<ObjectFile>& objects);

}  // namespace confree::driver
