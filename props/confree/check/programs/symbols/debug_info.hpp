// Source lines and names of variables, from a program's DWARF. Addresses are those in its file.
#pragma once

#include <elfutils/libdw.h>

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace confree::check::detail {

struct SourceLine {
    std::string path;
    int number = 0;
};

struct Frame {
    std::uintptr_t code = 0;
    std::uintptr_t low = 0;   ///< Its stack pointer,
    std::uintptr_t high = 0;  ///< and that of its caller.
};

class DebugInfo {
public:
    explicit DebugInfo(std::string_view file);
    DebugInfo(const DebugInfo&) = delete;
    DebugInfo& operator=(const DebugInfo&) = delete;
    ~DebugInfo();

    bool covers(std::uintptr_t code) { return !scopes_at(code).empty(); }
    /// The innermost one at that instruction that is not the standard library's.
    std::optional<SourceLine> own_line(std::uintptr_t code);
    /// Such as `pool[1].next`. It goes no deeper than to a part of that size. Empty if no
    /// variable holds the byte.
    std::string global(std::uintptr_t address, std::size_t size);
    std::string local(const Frame& frame, std::uintptr_t address, std::size_t size);

private:
    struct Function {
        std::uintptr_t end;
        Dwarf_Die die;
    };

    void index(Dwarf_Die parent);
    /// The function, and the blocks and inlined calls in it, from the outside in.
    std::vector<Dwarf_Die> scopes_at(std::uintptr_t code);

    std::string file_;
    Elf* elf_;
    Dwarf* dwarf_;
    std::map<std::uintptr_t, Function> functions_;
    std::map<std::uintptr_t, Dwarf_Die> globals_;
};

}  // namespace confree::check::detail
