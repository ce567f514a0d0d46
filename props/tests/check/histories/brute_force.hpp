// Linearizability straight from its definition, sharing nothing with the checker.
#pragma once

#include <confree/check/history.hpp>

#include <algorithm>
#include <optional>
#include <vector>

namespace confree::tests {

/// The earliest return among the completed calls that are not placed.
template <class Object>
std::uint64_t first_missing_return(const check::History<Object>& history,
                                   const std::vector<bool>& placed) {
    std::uint64_t first = check::never;
    for (std::size_t call = 0; call < history.size(); ++call) {
        if (!placed[call] && history[call].result) first = std::min(first, history[call].returned);
    }
    return first;
}

/// How far the best of all orders gets: `never` exactly if the history is linearizable.
template <class Object>
std::uint64_t best_reach(const Object& state, const check::History<Object>& history,
                         std::vector<bool> placed = {}) {
    placed.resize(history.size());
    const auto deadline = first_missing_return(history, placed);
    auto best = deadline;
    for (std::size_t index = 0; index < history.size() && best != check::never; ++index) {
        const auto& call = history[index];
        if (placed[index] || deadline < call.invoked) continue;
        auto next = state;
        const auto result = next.apply(call.op);
        if (call.result && !(*call.result == result)) continue;
        placed[index] = true;
        best = std::max(best, best_reach(next, history, placed));
        placed[index] = false;
    }
    return best;
}

/// How far a given order gets, or nothing if it repeats a call, or breaks real time or a result.
template <class Object>
std::optional<std::uint64_t> reach_of(Object state, const check::History<Object>& history,
                                      const std::vector<std::size_t>& order) {
    std::vector<bool> placed(history.size());
    std::uint64_t latest_invocation = 0;
    for (const auto index : order) {
        const auto& call = history.at(index);
        const auto result = state.apply(call.op);
        if (placed[index] || call.returned < latest_invocation) return std::nullopt;
        if (call.result && !(*call.result == result)) return std::nullopt;
        placed[index] = true;
        latest_invocation = std::max(latest_invocation, call.invoked);
    }
    const auto reach = first_missing_return(history, placed);
    return reach < latest_invocation ? std::nullopt : std::optional(reach);
}

}  // namespace confree::tests
