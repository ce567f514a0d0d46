#include "short_traces.hpp"

#include <algorithm>

namespace confree::check::detail::proofs {
namespace {

/// `x` is a prefix of `y` if it has only commands of `y`, and before each of them all that `y` puts
/// before it and that conflict with it.
bool is_prefix_of(const ShortTraces::Letters& x, const ShortTraces::Letters& y,
                  ConflictGraph graph) {
    Commands earlier = 0;
    for (const std::uint8_t command : x) {
        const auto place = std::ranges::find(y, command);
        const auto is_missing = [&](std::uint8_t other) {
            return !has(earlier, other) &&
                   any_conflict(graph, command_of(other) | command_of(command));
        };
        if (place == y.end() || std::any_of(y.begin(), place, is_missing)) return false;
        earlier |= command_of(command);
    }
    return true;
}

}  // namespace

ShortTraces::ShortTraces(Commands letters, ConflictGraph graph) : words_(1) {
    for (std::size_t shorter = 0; shorter < words_.size(); ++shorter) {
        for (std::size_t p = 0; p < most_processes; ++p) {
            if (!has(letters, p) || has(commands_[shorter], p)) continue;
            commands_[words_.size()] = commands_[shorter] | command_of(p);
            words_.push_back(words_[shorter]);
            words_.back().push_back(static_cast<std::uint8_t>(p));
        }
    }
    for (std::size_t y = 0; y < words_.size(); ++y) {
        for (std::size_t x = 0; x < words_.size(); ++x)
            prefixes_[y][x] = is_prefix_of(words_[x], words_[y], graph);
        while (!prefixes_[y][traces_[y]] || commands_[traces_[y]] != commands_[y]) ++traces_[y];
    }
    for (std::size_t y = 0; y < words_.size(); ++y) {
        for (std::size_t x = 0; x < words_.size(); ++x) {
            Letters rest = words_[y];
            std::erase_if(rest, [&](std::uint8_t command) { return has(commands_[x], command); });
            after_[x][y] = prefixes_[y][x] ? of(rest) : no_trace;
        }
    }
}

std::vector<TraceId> ShortTraces::over(Commands letters) const {
    std::vector<TraceId> found;
    for (std::size_t word = 0; word < words_.size(); ++word) {
        if (traces_[word] == word && (commands_[word] & ~letters) == 0)
            found.push_back(traces_[word]);
    }
    return found;
}

TraceId ShortTraces::of(const Letters& word) const {
    const auto found = std::ranges::find(words_, word);
    return found == words_.end() ? no_trace : traces_[found - words_.begin()];
}

}  // namespace confree::check::detail::proofs
