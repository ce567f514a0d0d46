// Where in its source a thread is. Only the run that a report tells of keeps track of that.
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

/// A stack of calls. 0 is nowhere.
using Place = std::uint32_t;

class Places {
public:
    Places(std::string_view file, std::uintptr_t bias) : file_(file), bias_(bias) {}

    /// That of the caller, which is this thread.
    Place capture(std::size_t thread);

    /// ` at queue.hpp:41`, or nothing.
    std::string at(Place place) { return between(" at ", place, ""); }
    std::string aside(Place place) { return between(" (", place, ")"); }
    bool has_source(const void* code) {
        return info().covers(reinterpret_cast<std::uintptr_t>(code) - bias_);
    }
    /// The text of that line, if the source is still there.
    std::string source(Place place);
    /// The one expression on that line of which it calls a member that begins with one of these.
    std::string receiver(Place place, std::span<const std::string_view> members);
    /// The global or local variable that holds the byte, down to its member. Empty if none does.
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
