#include "places.hpp"

#include <fmt/format.h>
#include <unwind.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/simulator/containment/watchdog.hpp>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <set>

namespace confree::check::detail {
namespace {

_Unwind_Reason_Code note_frame(_Unwind_Context* context, void* list) {
    constexpr std::size_t deepest = 256;
    auto& frames = *static_cast<std::vector<Frame>*>(list);
    const std::uintptr_t stack = _Unwind_GetCFA(context);
    if (!frames.empty()) frames.back().high = stack;
    frames.push_back({_Unwind_GetIP(context) - 1, stack, stack});
    return frames.size() < deepest ? _URC_NO_REASON : _URC_END_OF_STACK;
}

/// The expression that ends at `end`, as far back as it consists of names, members and subscripts.
std::string_view expression_before(std::string_view line, std::size_t end) {
    std::size_t first = end;
    for (int depth = 0; first > 0; --first) {
        const char c = line[first - 1];
        depth += c == ']' ? 1 : c == '[' ? -1 : 0;
        const bool word = std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || c == '.';
        if (first > 1 && line.substr(first - 2, 2) == "->") {
            --first;
        } else if (depth < 0 || (depth == 0 && !word && c != '[')) {
            break;
        }
    }
    return line.substr(first, end - first);
}

}  // namespace

DebugInfo& Places::info() {
    const Watchdog::EngineWork engine_work(!info_);
    if (!info_) info_ = std::make_unique<DebugInfo>(file_);
    return *info_;
}

Place Places::capture(std::size_t thread) {
    const Watchdog::EngineWork engine_work;
    auto& frames = frames_[thread];
    frames.clear();
    _Unwind_Backtrace(note_frame, &frames);
    std::vector<std::uintptr_t> stack;
    stack.reserve(frames.size());
    for (Frame& frame : frames) stack.push_back(frame.code -= bias_);
    const auto [known, fresh] = numbers_.try_emplace(std::move(stack), stacks_.size());
    if (fresh) stacks_.push_back(&known->first);
    return known->second;
}

std::optional<SourceLine> Places::line_of(Place place) {
    if (place == 0) return {};
    for (const std::uintptr_t code : *stacks_[place]) {
        if (auto line = info().own_line(code)) return line;
    }
    return {};
}

std::string Places::between(std::string_view before, Place place, std::string_view after) {
    const auto line = line_of(place);
    if (!line) return "";
    return fmt::format("{}{}:{}{}", before,
                       printable(std::filesystem::path(line->path).filename().string()),
                       line->number, after);
}

std::string Places::source(Place place) {
    constexpr std::size_t longest = 120;
    const auto line = line_of(place);
    std::error_code missing;
    if (!line || !std::filesystem::is_regular_file(line->path, missing)) return "";
    std::ifstream file(line->path);
    std::string text;
    for (int number = 0; number < line->number; ++number) {
        if (!std::getline(file, text)) return "";
    }
    text.erase(std::min(text.find(" //"), text.size()));
    text.erase(text.find_last_not_of(" \t\r") + 1);
    text.erase(0, text.find_first_not_of(" \t"));
    return printable(text.substr(0, longest));
}

std::string Places::receiver(Place place, std::span<const std::string_view> members) {
    const std::string line = source(place);
    std::set<std::string_view> found;
    for (const std::string_view member : members) {
        for (const std::string_view link : {".", "->"}) {
            const std::string call = fmt::format("{}{}", link, member);
            for (auto at = line.find(call); at != std::string::npos; at = line.find(call, at + 1))
                found.insert(expression_before(line, at));
        }
    }
    const bool whole = found.size() == 1 && found.begin()->find_first_of(".-[") != 0;
    return whole ? std::string(*found.begin()) : "";
}

std::string Places::variable(std::uintptr_t address, std::size_t size, std::size_t threads) {
    for (const auto& frames : std::span(frames_.data(), threads)) {
        for (const Frame& frame : frames) {
            if (frame.low <= address && address < frame.high)
                return info().local(frame, address, size);
        }
    }
    return info().global(address - bias_, size);
}

}  // namespace confree::check::detail
