#include "object_file.hpp"

#include <gelf.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <memory>
#include <sstream>

#include "compiler.hpp"

namespace confree::driver {
namespace {

using ElfHandle = std::unique_ptr<Elf, decltype(&elf_end)>;

/// `bytes` must outlive the result.
ElfHandle open_elf(std::string& bytes) {
    elf_version(EV_CURRENT);
    return {elf_memory(bytes.data(), bytes.size()), elf_end};
}

void read_symbols(Elf* elf, Elf_Scn* section, const GElf_Shdr& header, ObjectFile& file) {
    Elf_Data* const data = elf_getdata(section, nullptr);
    GElf_Sym symbol;
    for (int at = 1; gelf_getsym(data, at, &symbol) != nullptr; ++at) {
        const char* name = elf_strptr(elf, header.sh_link, symbol.st_name);
        if (name == nullptr) continue;
        // The linker gives a symbol the type of its definition, if it finds one.
        if (symbol.st_shndx == SHN_UNDEF && symbol.st_info == GELF_ST_INFO(STB_GLOBAL, STT_NOTYPE))
            file.undefined.emplace_back(name);
        if (symbol.st_shndx != SHN_UNDEF && symbol.st_info == GELF_ST_INFO(STB_WEAK, STT_FUNC))
            file.weak_functions.emplace(name);
    }
}

void read_sections(Elf* elf, unsigned symbol_table, ObjectFile& file) {
    constexpr std::string_view mark = ".confree.";
    std::size_t names = 0;
    if (elf_getshdrstrndx(elf, &names) != 0) return;
    for (Elf_Scn* section = nullptr; (section = elf_nextscn(elf, section)) != nullptr;) {
        GElf_Shdr header;
        if (gelf_getshdr(section, &header) == nullptr) continue;
        const char* const found = elf_strptr(elf, names, header.sh_name);
        const std::string_view name = found != nullptr ? found : "";
        if (name.starts_with(mark)) file.instrumentation.emplace(name.substr(mark.size()));
        // An object for link-time optimisation keeps its code in sections of its own.
        if (((header.sh_flags & SHF_EXECINSTR) != 0 && header.sh_size != 0) ||
            name.starts_with(".gnu.lto_")) {
            file.has_code = true;
        }
        if (header.sh_type == symbol_table) read_symbols(elf, section, header, file);
    }
}

void read_object(std::string& bytes, ObjectFile& file) {
    const ElfHandle elf = open_elf(bytes);
    GElf_Ehdr header;
    if (gelf_getehdr(elf.get(), &header) != nullptr && header.e_type == ET_REL)
        read_sections(elf.get(), SHT_SYMTAB, file);
}

/// By name. Several members of an archive may have the same one.
std::multimap<std::string, std::string> members_of(const std::string& archive) {
    std::multimap<std::string, std::string> members;
    std::string bytes = bytes_of(archive);
    const ElfHandle whole = open_elf(bytes);
    if (elf_kind(whole.get()) != ELF_K_AR) return members;
    for (Elf_Cmd next = ELF_C_READ_MMAP; next != ELF_C_NULL;) {
        const ElfHandle member(elf_begin(-1, next, whole.get()), elf_end);
        const Elf_Arhdr* const header = elf_getarhdr(member.get());
        if (header == nullptr) break;
        members.emplace(header->ar_name, bytes.substr(elf_getbase(member.get()), header->ar_size));
        next = elf_next(member.get());
    }
    return members;
}

bool is_of_toolchain(const std::string& path) {
    static constexpr std::array names{"crti.o",         "crtn.o",        "crtbeginS.o",
                                      "crtendS.o",      "crtfastmath.o", "libc_nonshared.a",
                                      "libgcc.a",       "libstdc++.a",   "libstdc++fs.a",
                                      "libstdc++exp.a", "libatomic.a",   "libconfree_companion.a"};
    const std::string name = std::filesystem::path(path).filename();
    return std::ranges::count(names, name) != 0 || name.starts_with("libclang_rt.");
}

}  // namespace

// A line of the trace is a path, or `(archive)member`. A member of a thin archive is a path too.
std::vector<ObjectFile> loaded_objects(std::string_view trace) {
    std::vector<ObjectFile> objects;
    std::map<std::string, std::multimap<std::string, std::string>> archives;
    std::istringstream lines{std::string(trace)};
    for (std::string line; std::getline(lines, line);) {
        std::error_code none;
        if (std::filesystem::is_regular_file(line, none)) {
            if (is_of_toolchain(line) || line.ends_with(".a")) continue;
            std::string bytes = bytes_of(line);
            read_object(bytes, objects.emplace_back(ObjectFile{line}));
            continue;
        }
        auto end = line.starts_with('(') ? line.find(')') : std::string::npos;
        while (end != std::string::npos &&
               !std::filesystem::is_regular_file(line.substr(1, end - 1), none)) {
            end = line.find(')', end + 1);
        }
        if (end == std::string::npos) continue;
        const std::string archive = line.substr(1, end - 1);
        if (is_of_toolchain(archive)) continue;
        if (!archives.contains(archive)) archives[archive] = members_of(archive);
        auto& members = archives[archive];
        const auto [first, last] = members.equal_range(line.substr(end + 1));
        for (auto member = first; member != last; ++member) {
            ObjectFile& file = objects.emplace_back(ObjectFile{archive, member->first});
            file.bytes = std::move(member->second);
            read_object(file.bytes, file);
        }
        members.erase(first, last);
    }
    std::erase_if(objects, [](const ObjectFile& file) { return !file.has_code; });
    return objects;
}

ObjectFile read_shared_object(const std::string& path) {
    ObjectFile file{path};
    std::string bytes = bytes_of(path);
    read_sections(open_elf(bytes).get(), SHT_DYNSYM, file);
    return file;
}

}  // namespace confree::driver
