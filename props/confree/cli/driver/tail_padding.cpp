#include "tail_padding.hpp"

#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <confree/check/programs/symbols/dwarf_tree.hpp>

#include <algorithm>
#include <memory>
#include <string_view>
#include <vector>

namespace confree::driver {
namespace {

using check::detail::children_of;

/// A base class or a data member.
struct Part {
    Dwarf_Word offset = 0;
    Dwarf_Word size = 0;
    Dwarf_Die type{};
};

std::vector<Part> parts_of(Dwarf_Die type) {
    std::vector<Part> parts;
    for (Dwarf_Die& child : children_of(type)) {
        Part part;
        Dwarf_Attribute value;
        const auto number = [&](unsigned name) {
            return dwarf_formudata(dwarf_attr(&child, name, &value), &part.offset) == 0;
        };
        if (number(DW_AT_data_bit_offset)) {
            part.offset /= 8;
        } else if (!number(DW_AT_data_member_location)) {
            continue;
        }
        if (dwarf_formref_die(dwarf_attr(&child, DW_AT_type, &value), &part.type) != nullptr &&
            dwarf_peel_type(&part.type, &part.type) == 0 &&
            dwarf_aggregate_size(&part.type, &part.size) == 0) {
            parts.push_back(part);
        }
    }
    return parts;
}

bool is_class(Dwarf_Die type) {
    return dwarf_tag(&type) == DW_TAG_structure_type || dwarf_tag(&type) == DW_TAG_class_type;
}

bool has_data(const Part& part) {
    return !is_class(part.type) || std::ranges::any_of(parts_of(part.type), has_data);
}

/// GCC describes an implicit member only if it is used. One that is defaulted may be.
bool has_generated_assignment(Dwarf_Die type) {
    return std::ranges::any_of(children_of(type), [](Dwarf_Die member) {
        const char* const name = dwarf_diename(&member);
        return name != nullptr && std::string_view(name) == "operator=" &&
               (dwarf_hasattr(&member, DW_AT_artificial) != 0 ||
                dwarf_hasattr(&member, DW_AT_defaulted) != 0);
    });
}

bool reuses_padding_of_assigned_part(Dwarf_Die type) {
    const std::vector<Part> parts = parts_of(type);
    return std::ranges::any_of(parts, [&](const Part& outer) {
        const auto in_tail = [&](const Part& other) {
            return other.offset > outer.offset && other.offset < outer.offset + outer.size &&
                   has_data(other);
        };
        return is_class(outer.type) && std::ranges::any_of(parts, in_tail) &&
               has_generated_assignment(outer.type);
    });
}

bool holds_such_a_class(Dwarf_Die scope) {
    return (is_class(scope) && reuses_padding_of_assigned_part(scope)) ||
           std::ranges::any_of(children_of(scope), holds_such_a_class);
}

}  // namespace

bool may_overwrite_tail_padding(const std::string& object) {
    // Unlike libdw alone, libdwfl applies the relocations of an object file.
    static const Dwfl_Callbacks callbacks{.find_debuginfo = [](auto...) { return -1; },
                                          .section_address = dwfl_offline_section_address};
    const std::unique_ptr<Dwfl, decltype(&dwfl_end)> session(dwfl_begin(&callbacks), dwfl_end);
    if (dwfl_report_offline(session.get(), "", object.c_str(), -1) == nullptr) return false;
    dwfl_report_end(session.get(), nullptr, nullptr);
    Dwarf_Addr bias = 0;
    for (Dwarf_Die* unit = nullptr; (unit = dwfl_nextcu(session.get(), unit, &bias)) != nullptr;) {
        if (holds_such_a_class(*unit)) return true;
    }
    return false;
}

}  // namespace confree::driver
