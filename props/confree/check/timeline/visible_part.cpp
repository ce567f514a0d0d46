#include "visible_part.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace confree::check::detail {
namespace {

using Lane = Timeline::Lane;

constexpr std::size_t max_times = 400;
constexpr std::size_t max_lanes = 64;
// The most calls, rounds or steps that one lane shows. Only a lane with many of them at the same
// time can reach this limit.
constexpr std::size_t max_marks = max_times + 2;

std::vector<std::uint64_t> times_of(const std::vector<Lane>& lanes) {
    std::vector<std::uint64_t> times;
    for (const auto& lane : lanes) {
        for (const auto& call : lane.calls) times.insert(times.end(), {call.begin, call.end});
        for (const auto& round : lane.rounds) times.insert(times.end(), {round.begin, round.end});
        for (const auto& step : lane.steps) times.push_back(step.time);
        if (lane.crash) times.push_back(*lane.crash);
    }
    std::erase(times, never);
    std::stable_sort(times.begin(), times.end());
    times.erase(std::unique(times.begin(), times.end()), times.end());
    return times;
}

std::optional<std::uint64_t> last_highlight(const Lane& lane) {
    std::optional<std::uint64_t> last;
    const auto note = [&](std::uint64_t time) { last = std::max(last.value_or(0), time); };
    for (const auto& call : lane.calls) {
        if (call.highlighted) note(call.end == never ? call.begin : call.end);
    }
    for (const auto& step : lane.steps) {
        if (step.highlighted) note(step.time);
    }
    return last;
}

std::size_t marks(const Lane& lane) {
    return lane.calls.size() + lane.rounds.size() + lane.steps.size() + (lane.crash ? 1 : 0);
}

Lane cut(const Lane& lane, std::uint64_t first, std::uint64_t last) {
    const auto keep = [](const auto& all, auto& kept, auto is_shown) {
        for (const auto& mark : all) {
            if (kept.size() < max_marks && is_shown(mark)) kept.push_back(mark);
        }
    };
    const auto meets = [&](const auto& span) {
        return span.begin <= last && std::min(span.end, lane.crash.value_or(never)) >= first;
    };
    const auto within = [&](std::uint64_t time) { return first <= time && time <= last; };
    Lane shown{lane.name};
    keep(lane.calls, shown.calls, meets);
    keep(lane.rounds, shown.rounds, meets);
    keep(lane.steps, shown.steps, [&](const auto& step) { return within(step.time); });
    if (lane.crash && within(*lane.crash)) shown.crash = lane.crash;
    return shown;
}

// Lanes with a highlight come first, then those that are active nearest to the focus.
void keep_nearest_lanes(VisiblePart& visible) {
    std::vector<std::pair<std::uint64_t, std::size_t>> distances;
    for (const auto& lane : visible.lanes) {
        std::uint64_t nearest = never;
        for (const auto time : times_of({lane})) {
            nearest =
                std::min(nearest, std::max(time, visible.focus) - std::min(time, visible.focus));
        }
        distances.emplace_back(last_highlight(lane) ? 0 : nearest / 2 + 1, distances.size());
    }
    std::sort(distances.begin(), distances.end());
    distances.resize(max_lanes);
    std::sort(distances.begin(), distances.end(),
              [](const auto& a, const auto& b) { return a.second < b.second; });
    std::vector<Lane> kept;
    kept.reserve(max_lanes);
    for (const auto& [distance, index] : distances) kept.push_back(std::move(visible.lanes[index]));
    visible.lanes = std::move(kept);
}

}  // namespace

VisiblePart visible_part_of(const Timeline& timeline) {
    VisiblePart visible;
    for (const auto& lane : timeline.lanes) {
        visible.focus = std::max(visible.focus, last_highlight(lane).value_or(0));
    }
    visible.focus = timeline.focus.value_or(visible.focus);

    // What led up to the focus explains more than what followed.
    const auto times = times_of(timeline.lanes);
    const std::size_t at =
        std::lower_bound(times.begin(), times.end(), visible.focus) - times.begin();
    const auto end = std::min(times.size(), std::max(at + max_times / 8, max_times));
    const auto begin = end - std::min(end, max_times);
    for (auto index = begin; index < end; ++index) visible.times.push_back(times[index]);

    std::size_t total = 0;
    const bool whole = visible.times.size() == times.size();
    for (const auto& lane : timeline.lanes) {
        total += marks(lane);
        auto shown = whole ? cut(lane, 0, never) : cut(lane, times[begin], times[end - 1]);
        if (whole || marks(shown) > 0) visible.lanes.push_back(std::move(shown));
    }
    if (visible.lanes.size() > max_lanes) keep_nearest_lanes(visible);

    std::size_t shown = 0;
    for (const auto& lane : visible.lanes) shown += marks(lane);
    if (!whole || shown < total || visible.lanes.size() < timeline.lanes.size()) {
        visible.omitted = fmt::format(
            "This is an excerpt: moments {} to {} of {}, {} of {} processes, {} of {} marks.",
            std::min(begin + 1, end), end, times.size(), visible.lanes.size(),
            timeline.lanes.size(), shown, total);
    }
    return visible;
}

}  // namespace confree::check::detail
