#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "drawings.hpp"
#include "markup.hpp"
#include "visible_part.hpp"

namespace confree::check::detail {
namespace {

using Lane = Timeline::Lane;

constexpr int margin = 28;
constexpr int gap = 22;
constexpr int half_a_screen = 500;
constexpr int call_overhang = 9;
constexpr int round_overhang = 6;
constexpr int loop_headroom = 40;
constexpr std::size_t hover_characters = 400;
constexpr std::array outcome_names{"commit", "adopt", "unfinished"};

std::string full_caption(const Timeline::Call& call, std::size_t characters) {
    const auto label = shortened(call.label, characters);
    return call.result.empty() ? label : label + " → " + shortened(call.result, characters);
}

std::string caption(const Timeline::Call& call) { return full_caption(call, 32); }
std::string place(const Timeline::Call& call) {
    return call.place ? fmt::format("#{} ", *call.place) : "";
}
const char* outcome(const Timeline::Round& round) {
    return outcome_names.at(static_cast<std::size_t>(round.outcome));
}
std::string caption(const Timeline::Round& round) {
    return shortened(round.label, 32) + (round.label.empty() ? "" : " ") + outcome(round);
}

std::string tooltip(const std::string& heading, const std::string& hover) {
    return fmt::format("<title>{}{}{}</title>", escaped(heading),
                       heading.empty() || hover.empty() ? "" : "\n",
                       html_line(hover, hover_characters));
}

// Maps times to x coordinates. Each distinct time gets a column. The columns are evenly spaced,
// except where a call or a round would then be narrower than its caption.
class Axis {
public:
    explicit Axis(const VisiblePart& visible) : times_(visible.times), x_(times_.size() + 2) {
        std::vector<std::vector<std::pair<std::size_t, int>>> ending(x_.size());
        for (const auto& lane : visible.lanes) {
            const auto reserve = [&](const auto& span, int width) {
                const auto first = column(span.begin);
                const auto last = column(std::min(span.end, lane.crash.value_or(never)));
                // The caption of an instant overhangs into the next column.
                ending[std::min(std::max(last, first + 1), x_.size() - 1)].emplace_back(
                    first, last > first ? width : width + gap);
            };
            for (const auto& call : lane.calls) {
                reserve(call, label_width(place(call) + caption(call)) - call_overhang);
            }
            for (const auto& round : lane.rounds) {
                reserve(round, label_width(caption(round)) * 7 / 8 - round_overhang);
            }
        }
        for (std::size_t at = 1; at < x_.size(); ++at) {
            x_[at] = x_[at - 1] + (at == 1 || at + 1 == x_.size() ? margin : gap);
            for (const auto& [first, width] : ending[at]) {
                x_[at] = std::max(x_[at], x_[first] + width);
            }
        }
    }

    [[nodiscard]] int x(std::uint64_t time) const { return x_[column(time)]; }
    [[nodiscard]] int width() const { return x_.back(); }
    [[nodiscard]] bool shows(std::uint64_t time) const {
        return std::binary_search(times_.begin(), times_.end(), time);
    }

private:
    // The first and last columns stand for all times before and after the visible part.
    [[nodiscard]] std::size_t column(std::uint64_t time) const {
        if (!times_.empty() && time < times_.front()) return 0;
        return 1 + (std::lower_bound(times_.begin(), times_.end(), time) - times_.begin());
    }

    const std::vector<std::uint64_t>& times_;
    std::vector<int> x_;
};

// Draws lanes and arrows as SVG, and remembers which kinds of mark it has drawn, so that the legend
// lists only those. A mark is a call, a round, a step or a crash. Its coordinates are relative to
// its lane's line, which is at y = 0.
class Painter {
public:
    Painter(const Axis& axis, std::uint64_t focus) : axis_(axis), focus_x_(axis.x(focus)) {}

    std::string lane(const Lane& lane, int y) {
        const auto stop = lane.crash.value_or(never);
        auto svg =
            fmt::format(R"svg(<g transform="translate(0 {})"><path class="line" d="M0 0H{}"/>)svg",
                        y, axis_.x(stop));
        for (const auto& mark : lane.calls) svg += call(mark, stop);
        for (const auto& mark : lane.rounds) svg += round(mark, stop);
        for (const auto& mark : lane.steps) svg += step(mark);
        for (const auto& mark : lane.steps) heights_[mark.time] = y;
        if (lane.crash) svg += crash(axis_.x(*lane.crash));
        return svg + "</g>\n";
    }

    /// Must be called after the lanes are drawn. An arrow that is given several times is drawn
    /// once.
    std::string arrow(const Timeline::Arrow& arrow) {
        static constexpr std::array names{"missing", "unsynchronised", "handoff"};
        const auto from = heights_.find(arrow.from);
        const auto to = heights_.find(arrow.to);
        if (from == heights_.end() || to == heights_.end() ||
            !joined_.emplace(arrow.from, arrow.to).second)
            return "";
        const int way = to->second > from->second ? 1 : -1;
        const int x = axis_.x(arrow.to);
        const int y = to->second - 7 * way;
        return fmt::format(
            R"(<g class="arrow{}">{}<path d="M{} {}C{} {} {} {} {} {}"/><path class="head" d="M{} {}l-4 {}h8z"/></g>)",
            kind(names.at(static_cast<std::size_t>(arrow.kind))), tooltip("", arrow.hover),
            axis_.x(arrow.from), from->second + 5 * way, axis_.x(arrow.from),
            from->second + 30 * way, x, y - 30 * way, x, y, x, y, -8 * way);
    }

    std::string loop(const Timeline::Loop& loop, int height) {
        const int left = axis_.x(loop.begin) - gap / 2;
        const int right = axis_.x(loop.end) + gap / 2;
        return fmt::format(
            R"(<g class="{0}"><rect x="{1}" y="{3}" width="{4}" height="{5}"/><path d="M{2} {3}v-10q0-8-8-8H{6}q-8 0-8 8v4"/>)"
            R"(<path class="head" d="M{1} {3}l-5-9h10z"/><text x="{2}" y="15" text-anchor="end">{7}</text></g>)",
            kind("loop").substr(1), left, right, loop_headroom, right - left,
            height - loop_headroom, left + 8, escaped(shortened(loop.label, 64)));
    }

    [[nodiscard]] std::string legend() const {
        struct Entry {
            std::string_view name;
            std::string_view meaning;
            std::string_view svg;
        };
        static constexpr std::array<Entry, 14> entries{{
            {"call", "call",
             R"(<g class="call"><rect x="2" y="-7" width="28" height="14"/>)"
             R"(<path d="M6-7H2V7H6M26-7H30V7H26"/></g>)"},
            {"pending", "call that did not return",
             R"(<g class="call pending"><rect x="2" y="-7" width="28" height="14"/>)"
             R"(<path d="M6-7H2V7H6"/></g>)"},
            {"witness", "witness",
             R"(<g class="call witness"><rect x="2" y="-7" width="28" height="14"/>)"
             R"(<path d="M6-7H2V7H6M26-7H30V7H26"/></g>)"},
            {"place", "place in the linearization",
             R"(<text class="place" x="12" y="4">#1</text>)"},
            {"step", "step", R"(<circle class="step" cx="24" r="4"/>)"},
            {"writes", "step that writes", R"(<circle class="step writes" cx="24" r="4"/>)"},
            {"commit", "round that commits",
             R"(<g class="round commit"><rect x="2" y="-3" width="28" height="5" rx="2"/></g>)"},
            {"adopt", "round that adopts",
             R"(<g class="round adopt"><rect x="2" y="-3" width="28" height="5" rx="2"/></g>)"},
            {"unfinished", "unfinished round",
             R"(<g class="round unfinished"><rect x="2" y="-3" width="28" height="5" rx="2"/></g>)"},
            {"crash", "crash", R"(<path class="crash" d="M18-6l12 12m0-12l-12 12"/>)"},
            {"missing", "does not happen before",
             R"(<g class="arrow missing"><path d="M2 0H30"/></g>)"},
            {"unsynchronised", "is read without synchronising",
             R"(<g class="arrow unsynchronised"><path d="M2 0H30"/></g>)"},
            {"handoff", "hand-off", R"(<g class="arrow handoff"><path d="M2 0H30"/></g>)"},
            {"loop", "lap", R"(<g class="loop"><rect x="2" y="-7" width="28" height="14"/></g>)"},
        }};
        std::string html = R"(<ul class="legend">)";
        for (const auto& [name, meaning, svg] : entries) {
            if (!drawn_.contains(name)) continue;
            html += fmt::format(
                R"(<li><svg width="32" height="18" viewBox="0 -9 32 18">{}</svg>{}</li>)", svg,
                meaning);
        }
        return html + "</ul>\n";
    }

private:
    // Notes a kind of mark for the legend, and returns its CSS class after a space.
    std::string kind(std::string_view name, bool applies = true) {
        if (!applies) return "";
        drawn_.insert(name);
        return fmt::format(" {}", name);
    }

    std::string call(const Timeline::Call& call, std::uint64_t stop) {
        const int left = axis_.x(call.begin) - call_overhang;
        const int right = axis_.x(std::max(call.begin, std::min(call.end, stop))) + call_overhang;
        std::string brackets;
        if (axis_.shows(call.begin)) brackets += fmt::format("M{}-11h-5V11h5", left + 5);
        if (axis_.shows(call.end)) brackets += fmt::format("M{}-11h5V11h-5", right - 5);
        kind("place", call.place.has_value());
        const auto text_at = [&](int x) {
            return fmt::format(R"(<text x="{}" y="-16"><tspan class="place">{}</tspan>{}</text>)",
                               x, place(call), escaped(caption(call)));
        };
        // The page opens scrolled to the focus, where the start of a long call is out of sight.
        // Such a call gets its caption a second time, near the focus.
        auto texts = text_at(std::max(left, 2));
        const int again = std::min(right, focus_x_) - label_width(place(call) + caption(call));
        if (right >= focus_x_ && again - left > half_a_screen + label_width(caption(call)))
            texts += text_at(again);
        return fmt::format(
            R"(<g class="{}{}{}">{}<rect x="{}" y="-11" width="{}" height="22"/><path d="{}"/>{}</g>)",
            kind("call").substr(1), kind("pending", call.end == never),
            kind("witness", call.highlighted),
            tooltip(full_caption(call, hover_characters), call.hover), left, right - left, brackets,
            texts);
    }

    std::string round(const Timeline::Round& round, std::uint64_t stop) {
        const int left = axis_.x(round.begin) - round_overhang;
        const int right =
            axis_.x(std::max(round.begin, std::min(round.end, stop))) + round_overhang;
        return fmt::format(
            R"(<g class="round{}">{}<rect x="{}" y="15" width="{}" height="5" rx="2"/>)"
            R"(<text x="{}" y="33">{}</text></g>)",
            kind(outcome(round)), tooltip(caption(round), round.hover), left, right - left,
            std::max(left, 2), escaped(caption(round)));
    }

    std::string step(const Timeline::Step& step) {
        kind("step", !step.writes);
        return fmt::format(R"(<circle class="step{}{}" cx="{}" r="{}">{}</circle>)",
                           kind("writes", step.writes), kind("witness", step.highlighted),
                           axis_.x(step.time), step.highlighted ? 6 : 4, tooltip("", step.hover));
    }

    std::string crash(int x) {
        kind("crash");
        return fmt::format(
            R"(<path class="crash" d="M{}-7l14 14m0-14l-14 14"><title>crash</title></path>)",
            x - 7);
    }

    const Axis& axis_;
    int focus_x_;
    std::set<std::string_view> drawn_;
    std::map<std::uint64_t, int> heights_;  // The y coordinate of each step, by its time.
    std::set<std::pair<std::uint64_t, std::uint64_t>> joined_;
};

}  // namespace

std::string draw_lanes(const Timeline& timeline) {
    const auto visible = visible_part_of(timeline);
    const Axis axis(visible);
    Painter painter(axis, visible.focus);
    std::string names;
    std::string lanes;
    int height = timeline.loop ? loop_headroom : 0;
    if (timeline.loop) names = fmt::format(R"(<div style="height:{}px"></div>)", height);
    for (const auto& lane : visible.lanes) {
        const int lane_height = lane.rounds.empty() ? 52 : 78;
        names += fmt::format(R"(<div style="height:{}px">{}</div>)", lane_height,
                             html_line(lane.name, 24));
        lanes += painter.lane(lane, height + 34);
        height += lane_height;
    }
    for (const auto& arrow : timeline.arrows) lanes += painter.arrow(arrow);
    if (timeline.loop) lanes.insert(0, painter.loop(*timeline.loop, height));
    // Browsers scroll to the `autofocus` element, so the page opens at the focus without a script.
    return fmt::format(
        R"(<section><h2>Timeline</h2>{}<div class="card"><div class="lanes">)"
        R"(<div class="names">{}</div><div class="scroll">)"
        R"(<span class="focus" tabindex="-1" autofocus style="left:{}px"></span>)"
        R"(<svg width="{}" height="{}" role="img" aria-label="Timeline">)"
        "\n{}</svg></div></div>{}</div></section>\n",
        visible.omitted.empty() ? "" : fmt::format(R"(<p class="note">{}</p>)", visible.omitted),
        names, std::min(axis.x(visible.focus) + 4 * gap, axis.width() - 1), axis.width(), height,
        lanes, painter.legend());
}

}  // namespace confree::check::detail
