// DWARF debugging information is a tree of entries, such as functions, types and their members.
#pragma once

#include <elfutils/libdw.h>

#include <vector>

namespace confree::check::detail {

inline std::vector<Dwarf_Die> children_of(Dwarf_Die parent) {
    std::vector<Dwarf_Die> children;
    Dwarf_Die child;
    for (int end = dwarf_child(&parent, &child); end == 0; end = dwarf_siblingof(&child, &child))
        children.push_back(child);
    return children;
}

}  // namespace confree::check::detail
