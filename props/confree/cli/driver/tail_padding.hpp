// Finds the sources that GCC would miscompile with -fno-elide-constructors.
#pragma once

#include <string>

namespace confree::driver {

/// With that option, a trivial `operator=` copies all of `sizeof(T)`. That overwrites a member
/// which another class keeps in the tail padding of T, as `struct D : T { char c; }` may.
///
/// Whether the object's debugging information has such a class, and a use of T's own assignment.
bool may_overwrite_tail_padding(const std::string& object);

}  // namespace confree::driver
