// Places in the source of the program under test, for reports. Capturing one unwinds the stack, so
// the steps of a run get places only when that run is being reported.
#pragma once

#include <confree/check/cases/case.hpp>

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "debug_info.hpp"

namespace confree::check::detail {

/// The number of a call stack that Places has captured. 0 means no place.
using Place = std::uint32_t;

/// Turns call stacks into source lines, and addresses into names of variables.
///
/// `capture` only numbers a stack; equal stacks get the same Place. The debugging information is
/// read when a line or a name is first asked for. The line of a Place is the innermost one on its
/// stack that is outside the standard library.
///
/// Example: a thread calls `head.load()` in line 41 of queue.hpp. Its stack ends within <atomic>,
/// but `at` gives ` at queue.hpp:41`, and `receiver` with the member `load` gives `head`.
class Places {
public:
    /// `file` holds the bytes of the program, and `bias` is what loading has added to its
    /// addresses.
    Places(std::string_view file, std::uintptr_t bias) : file_(file), bias_(bias) {}

    /// The place of the calling thread, whose number is `thread`. It also keeps that thread's
    /// frames, in which `variable` looks for locals.
    Place capture(std::size_t thread);

    /// Text such as ` at queue.hpp:41`. Empty if the place has no source line.
    std::string at(Place place) { return between(" at ", place, ""); }
    /// Text such as ` (queue.hpp:41)`. Empty if the place has no source line.
    std::string aside(Place place) { return between(" (", place, ")"); }
    bool has_source(const void* code) {
        return info().covers(reinterpret_cast<std::uintptr_t>(code) - bias_);
    }
    /// The text of the place's source line. Empty if the source file cannot be read.
    std::string source(Place place);
    /// The expression on the place's line that is followed by `.` or `->` and a member whose name
    /// starts with one of `members`. Empty unless there is exactly one such expression.
    std::string receiver(Place place, std::span<const std::string_view> members);
    /// The name of the global or local variable at that address, down to its member. Locals are
    /// looked for on the stacks of the first `threads` threads. Empty if no variable holds the
    /// address.
    std::string variable(std::uintptr_t address, std::size_t size, std::size_t threads);

private:
    DebugInfo& info();
    std::string between(std::string_view before, Place place, std::string_view after);
    std::optional<SourceLine> line_of(Place place);

    std::string_view file_;
    std::uintptr_t bias_;
    std::unique_ptr<DebugInfo> info_;
    std::array<std::vector<Frame>, limits::processes> frames_;
    std::map<std::vector<std::uintptr_t>, Place> numbers_;
    std::vector<const std::vector<std::uintptr_t>*> stacks_{nullptr};
};

}  // namespace confree::check::detail
