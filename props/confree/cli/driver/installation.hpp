// Where the driver finds its parts. The build writes `installation` twice: once for the build
// folder, and once for an installed copy.
#pragma once

#include <filesystem>
#include <string>

#include "command_line.hpp"

namespace confree::driver {

struct Installation {
    std::string archives;  ///< The folder of the engine's static libraries.
    std::string passes;    ///< The folder of the pass for each release of Clang.
    std::string wrappers;  ///< The folder of the headers that stand in front of the system's.
    Words includes;        ///< The folders of confree's own headers.
    Words libraries;       ///< What the engine links.
};

const Installation& installation();

/// A relative folder starts from that of the driver, so that an installation can be moved.
inline std::string located(const std::string& folder) {
    return (std::filesystem::canonical("/proc/self/exe").parent_path() / folder).lexically_normal();
}

}  // namespace confree::driver
