// Source lines and names of variables, from a program's DWARF debugging information. Addresses of
// code and of globals are those in the program's file, not those at which it is loaded.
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

/// One frame of a thread's stack. Its local variables lie in [low, high).
struct Frame {
    std::uintptr_t code = 0;
    std::uintptr_t low = 0;   ///< The frame's stack pointer.
    std::uintptr_t high = 0;  ///< The stack pointer of its caller.
};

/// `file` holds the bytes of an ELF file. Without debugging information, every lookup finds
/// nothing.
class DebugInfo {
public:
    explicit DebugInfo(std::string_view file);
    DebugInfo(const DebugInfo&) = delete;
    DebugInfo& operator=(const DebugInfo&) = delete;
    ~DebugInfo();

    bool covers(std::uintptr_t code) { return !scopes_at(code).empty(); }
    /// The source line of the instruction. If that is in the standard library, the line of the
    /// innermost inlined call that is not. Empty if there is no such line.
    std::optional<SourceLine> own_line(std::uintptr_t code);
    /// The name of what an access of `size` bytes at `address` touches in a global variable, such
    /// as `pool[1].next`. The name stops at the first member that the access covers whole. Empty if
    /// no global holds the address.
    std::string global(std::uintptr_t address, std::size_t size);
    /// Like `global`, for the local variables of one frame.
    std::string local(const Frame& frame, std::uintptr_t address, std::size_t size);

private:
    struct Function {
        std::uintptr_t end;
        Dwarf_Die die;
    };

    void index(Dwarf_Die parent);
    /// The scopes that hold the instruction, from the outside in: its function, and then blocks and
    /// inlined calls.
    std::vector<Dwarf_Die> scopes_at(std::uintptr_t code);

    std::string file_;
    Elf* elf_;
    Dwarf* dwarf_;
    std::map<std::uintptr_t, Function> functions_;
    std::map<std::uintptr_t, Dwarf_Die> globals_;
};

}  // namespace confree::check::detail
