// What confree-c++ puts into an executable.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace confree::check::detail {

struct BuiltProgram {
    std::string_view file;            ///< The bytes of a shared object. They must stay.
    std::vector<std::string> unseen;  ///< A phrase for each kind of access that it keeps quiet.
    bool all_from_pass = false;       ///< Confree's own pass has compiled all of its sources.
};

}  // namespace confree::check::detail
