// What the driver needs to know of the files that the linker has read and written.
#pragma once

#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace confree::driver {

/// An ELF file, or a member of an archive.
struct ObjectFile {
    std::string path;
    std::string member;  ///< Empty unless `path` is an archive.
    std::string bytes;   ///< Of a member.

    /// How it announces its accesses, as the pass or the prelude has noted it in the names of
    /// sections, such as `pass` or `gcc`. Empty if confree-c++ has not compiled it.
    std::set<std::string> instrumentation;
    bool has_code = false;
    std::set<std::string> weak_functions;  ///< Its copies of inline functions and templates.
    /// The symbols that it needs. Of a shared object, only those that no library of its link had.
    std::vector<std::string> undefined;
};

/// Those of the files in a linker's trace (`-t -t`) that hold code for the program, in the order in
/// which it has loaded them. The compiler's own libraries and confree's are left out.
std::vector<ObjectFile> loaded_objects(std::string_view trace);

ObjectFile read_shared_object(const std::string& path);

}  // namespace confree::driver
