#include "image.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>
#include <confree/check/base/text_file.hpp>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <map>

namespace confree::check::detail {
namespace {

[[noreturn]] void cannot_load(std::string_view why) {
    throw InputError(fmt::format("cannot load the program: {}", why));
}

template <class T>
std::span<T> in_file(std::string& file, std::size_t offset, std::size_t bytes) {
    return {reinterpret_cast<T*>(file.data() + offset), bytes / sizeof(T)};
}

/// Those whose names begin in one of these ways.
std::vector<Elf64_Sym> symbols_named(std::string& file, const Elf64_Ehdr& header,
                                     std::initializer_list<std::string_view> starts) {
    std::vector<Elf64_Sym> found;
    const auto sections =
        in_file<Elf64_Shdr>(file, header.e_shoff, header.e_shnum * sizeof(Elf64_Shdr));
    for (const Elf64_Shdr& section : sections) {
        if (section.sh_type != SHT_SYMTAB) continue;
        for (const Elf64_Sym& symbol :
             in_file<Elf64_Sym>(file, section.sh_offset, section.sh_size)) {
            const std::string_view name =
                &file[sections[section.sh_link].sh_offset + symbol.st_name];
            if (std::ranges::any_of(starts, [&](auto start) { return name.starts_with(start); }))
                found.push_back(symbol);
        }
    }
    return found;
}

}  // namespace

Image::Image(std::string_view file, const Binder& bind) {
    std::string copy(file);
    const Elf64_Ehdr header = in_file<Elf64_Ehdr>(copy, 0, sizeof(header)).front();
    std::map<std::int64_t, std::uintptr_t> tags;
    std::map<std::uint32_t, Elf64_Phdr> parts;
    for (const auto& part :
         in_file<Elf64_Phdr>(copy, header.e_phoff, header.e_phnum * sizeof(Elf64_Phdr))) {
        parts[part.p_type] = part;  // The last PT_LOAD wins, and that is the writable segment.
    }
    const Elf64_Phdr& dynamic = parts[PT_DYNAMIC];
    for (auto& [tag, value] : in_file<Elf64_Dyn>(copy, dynamic.p_offset, dynamic.p_filesz)) {
        tags[tag] = value.d_val;
        // Hide the constructors and destructors from the loader, since they belong to each run.
        if (tag == DT_INIT_ARRAYSZ || tag == DT_FINI_ARRAYSZ) value.d_val = 0;
    }
    load(copy);
    classic_ctype_ =
        symbols_named(copy, header, {"_ZN12_GLOBAL__N_17ctype_cE", "_ZN12_GLOBAL__N_1L7ctype_cE"});
    cache_tables_ = symbols_named(copy, header,
                                  {"_ZTVSt5ctypeIcE", "_ZTVSt12ctype_bynameIcE",
                                   "_ZTVSt16__numpunct_cache", "_ZTVSt18__moneypunct_cache"});
    reserve_setup_ = symbols_named(copy, header, {"_GLOBAL__sub_I_eh_alloc.cc"});
    deletes_ = symbols_named(copy, header, {"_ZdlPv"});

    symbols_ = tags[DT_SYMTAB];
    names_ = tags[DT_STRTAB];
    main_ = reinterpret_cast<Main>(bias_ + header.e_entry);
    constructors_ = {at<const Main>(tags[DT_INIT_ARRAY]), tags[DT_INIT_ARRAYSZ] / sizeof(Main)};
    destructors_ = {at<void (*const)()>(tags[DT_FINI_ARRAY]), tags[DT_FINI_ARRAYSZ] / sizeof(Main)};
    const Elf64_Phdr& locals = parts[PT_TLS];
    thread_locals_ = {{at<char>(locals.p_vaddr), locals.p_filesz}, locals.p_memsz, locals.p_align};

    // The pages that the loader has made read-only (RELRO) are opened to bind the symbols. The
    // program never writes to them, so `restore` leaves them out.
    const Elf64_Phdr& writable = parts[PT_LOAD];
    const Elf64_Phdr& fixed = parts[PT_GNU_RELRO];
    const auto page = static_cast<std::uintptr_t>(getpagesize());
    const std::uintptr_t first = writable.p_vaddr / page * page;
    const std::uintptr_t changing = std::max(first, (fixed.p_vaddr + fixed.p_memsz) / page * page);
    mprotect(at<char>(first), changing - first, PROT_READ | PROT_WRITE);
    bind_all({at<Elf64_Rela>(tags[DT_RELA]), tags[DT_RELASZ] / sizeof(Elf64_Rela)}, bind);
    bind_all({at<Elf64_Rela>(tags[DT_JMPREL]), tags[DT_PLTRELSZ] / sizeof(Elf64_Rela)}, bind);
    if (switched_.empty()) mprotect(at<char>(first), changing - first, PROT_READ);
    data_ = at<char>(changing);
    first_data_.assign(data_, at<char>(writable.p_vaddr + writable.p_memsz));
}

bool Image::within(const std::vector<Elf64_Sym>& symbols, std::uintptr_t address) const {
    return std::ranges::any_of(symbols, [&](const Elf64_Sym& symbol) {
        return address - bias_ - symbol.st_value < symbol.st_size;
    });
}

void Image::load(const std::string& file) {
    const int descriptor = memfd_create("program", MFD_CLOEXEC);
    for (std::string_view rest = file; !rest.empty();) {
        const auto written = descriptor < 0 ? -1 : write(descriptor, rest.data(), rest.size());
        if (written < 0) cannot_load(std::strerror(errno));
        rest.remove_prefix(written);
    }
    void* handle = dlopen(fmt::format("/proc/self/fd/{}", descriptor).c_str(), RTLD_LAZY);
    close(descriptor);
    link_map* map = nullptr;
    if (handle == nullptr || dlinfo(handle, RTLD_DI_LINKMAP, &map) != 0) cannot_load(dlerror());
    bias_ = map->l_addr;
    handle_ = handle;
}

void Image::bind_all(std::span<const Elf64_Rela> relocations, const Binder& bind) {
    for (const Elf64_Rela& relocation : relocations) {
        const auto type = ELF64_R_TYPE(relocation.r_info);
        if (type == R_X86_64_TPOFF64 || type == R_X86_64_TLSDESC) {
            cannot_load(
                "a thread_local has a tls_model that keeps its threads from having their own");
        }
        if (type != R_X86_64_JUMP_SLOT && type != R_X86_64_GLOB_DAT && type != R_X86_64_64)
            continue;
        const Elf64_Sym& symbol = at<Elf64_Sym>(symbols_)[ELF64_R_SYM(relocation.r_info)];
        if (symbol.st_shndx != SHN_UNDEF) continue;
        const char* name = at<char>(names_) + symbol.st_name;
        const bool call = type == R_X86_64_JUMP_SLOT;
        void** slot = at<void*>(relocation.r_offset);
        if (!call && relocation.r_addend != 0) continue;
        void* real = call ? dlsym(RTLD_DEFAULT, name) : *slot;
        if (real == nullptr && call) real = dlsym(handle_, name);
        const Binding bound = bind({name, real, call || ELF64_ST_TYPE(symbol.st_info) == STT_FUNC});
        *slot = bound.off;
        if (bound.on != bound.off && type != R_X86_64_64) switched_.emplace_back(slot, bound);
    }
}

void Image::switch_hooks(bool on) const {
    for (const auto& [slot, binding] : switched_) *slot = on ? binding.on : binding.off;
}

void Image::restore() const { std::memcpy(data_, first_data_.data(), first_data_.size()); }

std::uint64_t Image::hash() const {
    return std::hash<std::string_view>()({data_, first_data_.size()});
}

void Image::run_destructors() const {
    std::for_each(destructors_.rbegin(), destructors_.rend(), [](auto destroy) { destroy(); });
}

}  // namespace confree::check::detail
