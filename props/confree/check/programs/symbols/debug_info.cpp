#include "debug_info.hpp"

#include <dwarf.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <filesystem>

#include "dwarf_tree.hpp"

namespace confree::check::detail {
namespace {

std::optional<Dwarf_Word> number_of(Dwarf_Die die, unsigned name) {
    Dwarf_Attribute attribute;
    Dwarf_Word value = 0;
    if (dwarf_formudata(dwarf_attr_integrate(&die, name, &attribute), &value) != 0) return {};
    return value;
}

/// The type of the entry, without typedefs and qualifiers.
std::optional<Dwarf_Die> type_of(Dwarf_Die die) {
    Dwarf_Attribute attribute;
    Dwarf_Die type;
    if (dwarf_formref_die(dwarf_attr_integrate(&die, DW_AT_type, &attribute), &type) == nullptr ||
        dwarf_peel_type(&type, &type) != 0) {
        return {};
    }
    return type;
}

Dwarf_Word size_of(std::optional<Dwarf_Die> type) {
    Dwarf_Word size = 0;
    return type && dwarf_aggregate_size(&*type, &size) == 0 ? size : 0;
}

/// The name of the entry. Empty for a reserved name such as `_M_i`, so that reports do not show the
/// insides of the standard library's types.
std::string own_name(Dwarf_Die die) {
    const char* name = dwarf_diename(&die);
    if (name == nullptr || (name[0] == '_' && (name[1] == '_' || std::isupper(name[1]) != 0)))
        return "";
    return name;
}

/// The location expression in that attribute at the instruction `code`, if it is a single
/// operation.
std::optional<Dwarf_Op> operation_of(Dwarf_Die die, unsigned name, std::uintptr_t code = 0) {
    Dwarf_Attribute attribute;
    Dwarf_Op* operations = nullptr;
    std::size_t count = 0;
    if (dwarf_getlocation_addr(dwarf_attr(&die, name, &attribute), code, &operations, &count, 1) !=
            1 ||
        count != 1) {
        return {};
    }
    if (operations->atom != DW_OP_addrx) return *operations;
    Dwarf_Attribute entry;
    Dwarf_Op direct{DW_OP_addr};
    if (dwarf_getlocation_attr(&attribute, operations, &entry) != 0 ||
        dwarf_formaddr(&entry, &direct.number) != 0) {
        return {};
    }
    return direct;
}

std::string path_in(Dwarf_Die type, Dwarf_Word offset, std::size_t size);

std::string element_path(Dwarf_Die array, Dwarf_Word offset, std::size_t size) {
    std::string path;
    Dwarf_Word stride = size_of(array);
    for (const Dwarf_Die& range : children_of(array)) {
        stride /= std::max<Dwarf_Word>(
            1, number_of(range, DW_AT_count)
                   .value_or(number_of(range, DW_AT_upper_bound).value_or(0) + 1));
        if (stride == 0) return path;
        path += fmt::format("[{}]", offset / stride);
        offset %= stride;
    }
    const auto element = type_of(array);
    return element ? path + path_in(*element, offset, size) : path;
}

std::string path_in(Dwarf_Die type, Dwarf_Word offset, std::size_t size) {
    if (dwarf_tag(&type) == DW_TAG_array_type) return element_path(type, offset, size);
    if (offset == 0 && size_of(type) <= size) return "";
    for (Dwarf_Die part : children_of(type)) {
        const int tag = dwarf_tag(&part);
        if ((tag != DW_TAG_member && tag != DW_TAG_inheritance) ||
            dwarf_hasattr(&part, DW_AT_declaration) != 0)
            continue;
        const Dwarf_Word start =
            number_of(part, DW_AT_data_member_location)
                .value_or(number_of(part, DW_AT_data_bit_offset).value_or(0) / 8);
        const auto inner = type_of(part);
        const auto bits = number_of(part, DW_AT_bit_size);
        if (offset - start >= (bits ? (*bits + 7) / 8 : size_of(inner))) continue;
        const std::string name = own_name(part);
        const std::string rest = inner ? path_in(*inner, offset - start, size) : "";
        if (tag == DW_TAG_inheritance && rest.empty()) continue;  // It may be an empty base.
        return name.empty() ? rest : fmt::format(".{}{}", name, rest);
    }
    return "";
}

/// The variable's name, with the members and subscripts that lead to `offset`. Empty unless that
/// offset lies within the variable.
std::string variable_path(Dwarf_Die variable, Dwarf_Word offset, std::size_t size) {
    const auto type = type_of(variable);
    const std::string name = own_name(variable);
    return offset < size_of(type) && !name.empty() ? name + path_in(*type, offset, size) : "";
}

bool in_library(std::string_view path) {
    return path.find("/include/c++/") != std::string_view::npos ||
           path.find("/bits/") != std::string_view::npos;
}

}  // namespace

DebugInfo::DebugInfo(std::string_view file) : file_(file) {
    elf_version(EV_CURRENT);
    elf_ = elf_memory(file_.data(), file_.size());
    dwarf_ = dwarf_begin_elf(elf_, DWARF_C_READ, nullptr);
    Dwarf_CU* unit = nullptr;
    Dwarf_Die root;
    while (dwarf_ != nullptr &&
           dwarf_get_units(dwarf_, unit, &unit, nullptr, nullptr, &root, nullptr) == 0) {
        // Some toolchains ship their standard library with lines. It counts as having none.
        Dwarf_Attribute attribute;
        const char* folder = dwarf_formstring(dwarf_attr(&root, DW_AT_comp_dir, &attribute));
        if (folder == nullptr || std::strstr(folder, "/libstdc++-v3/") == nullptr) index(root);
    }
}

DebugInfo::~DebugInfo() {
    dwarf_end(dwarf_);
    elf_end(elf_);
}

void DebugInfo::index(Dwarf_Die parent) {
    for (Dwarf_Die die : children_of(parent)) {
        if (dwarf_tag(&die) == DW_TAG_subprogram) {
            Dwarf_Addr base = 0;
            Dwarf_Addr first = 0;
            Dwarf_Addr end = 0;
            for (std::ptrdiff_t at = 0; (at = dwarf_ranges(&die, at, &base, &first, &end)) > 0;)
                functions_.try_emplace(first, Function{end, die});
        } else if (dwarf_tag(&die) == DW_TAG_variable) {
            const auto location = operation_of(die, DW_AT_location);
            if (location && location->atom == DW_OP_addr)
                globals_.try_emplace(location->number, die);
        }
        index(die);
    }
}

std::vector<Dwarf_Die> DebugInfo::scopes_at(std::uintptr_t code) {
    auto function = functions_.upper_bound(code);
    if (function == functions_.begin() || code >= (--function)->second.end) return {};
    std::vector scopes{function->second.die};
    for (std::size_t known = 0; known < scopes.size(); ++known) {
        for (Dwarf_Die inner : children_of(scopes.back())) {
            if (dwarf_haspc(&inner, code) != 1) continue;
            scopes.push_back(inner);
            break;
        }
    }
    return scopes;
}

std::optional<SourceLine> DebugInfo::own_line(std::uintptr_t code) {
    auto scopes = scopes_at(code);
    Dwarf_Die unit;
    if (scopes.empty() || dwarf_diecu(scopes.data(), &unit, nullptr, nullptr) == nullptr) return {};
    Dwarf_Line* line = dwarf_getsrc_die(&unit, code);
    const char* path = dwarf_linesrc(line, nullptr, nullptr);
    int number = 0;
    dwarf_lineno(line, &number);
    Dwarf_Files* files = nullptr;
    dwarf_getsrcfiles(&unit, &files, nullptr);
    for (; path == nullptr || in_library(path); scopes.pop_back()) {
        if (scopes.empty()) return {};
        const auto file = number_of(scopes.back(), DW_AT_call_file);
        if (!file) continue;
        path = dwarf_filesrc(files, *file, nullptr, nullptr);
        number = static_cast<int>(number_of(scopes.back(), DW_AT_call_line).value_or(0));
    }
    Dwarf_Attribute attribute;
    const char* folder = dwarf_formstring(dwarf_attr(&unit, DW_AT_comp_dir, &attribute));
    return SourceLine{std::filesystem::path(folder != nullptr ? folder : "") / path, number};
}

std::string DebugInfo::global(std::uintptr_t address, std::size_t size) {
    auto variable = globals_.upper_bound(address);
    if (variable == globals_.begin()) return "";
    --variable;
    return variable_path(variable->second, address - variable->first, size);
}

std::string DebugInfo::local(const Frame& frame, std::uintptr_t address, std::size_t size) {
    const auto scopes = scopes_at(frame.code);
    const auto base =
        scopes.empty() ? std::nullopt : operation_of(scopes.front(), DW_AT_frame_base);
    if (!base) return "";
    // On x86-64, DWARF register 6 is rbp and 7 is rsp. The frame pointer is two words below the
    // caller's stack pointer: they hold the return address and the saved rbp.
    const std::uintptr_t pointer = frame.high - 2 * sizeof(void*);
    const std::uintptr_t origin = base->atom == DW_OP_reg6   ? pointer
                                  : base->atom == DW_OP_reg7 ? frame.low
                                                             : frame.high;
    for (const Dwarf_Die& scope : scopes) {
        for (const Dwarf_Die& variable : children_of(scope)) {
            const auto location = operation_of(variable, DW_AT_location, frame.code);
            if (!location) continue;
            const std::uintptr_t from = location->atom == DW_OP_fbreg   ? origin
                                        : location->atom == DW_OP_breg6 ? pointer
                                        : location->atom == DW_OP_breg7 ? frame.low
                                                                        : 0;
            auto path = variable_path(variable, address - from - location->number, size);
            if (from != 0 && !path.empty()) return path;
        }
    }
    return "";
}

}  // namespace confree::check::detail
