#include "timeline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "drawings.hpp"
#include "markup.hpp"

namespace confree::check {
namespace {

using detail::html_line;

constexpr std::size_t max_paragraphs = 32;
constexpr std::size_t max_orders = 48;
constexpr std::size_t max_texts = 16;
constexpr std::size_t max_text_bytes = std::size_t{64} << 10;

constexpr std::string_view style = R"css(
:root { color-scheme: light dark; --page: #f6f7f9; --card: #fff; --ink: #1c2330; --faint: #667085;
  --rule: #d5dae2; --call: #2f5fc4; --ok: #17803d; --warn: #b45f06; --bad: #cf222e; }
@media (prefers-color-scheme: dark) {
  :root { --page: #0f131a; --card: #171d27; --ink: #e4e8ef; --faint: #97a1b3; --rule: #333c4b;
    --call: #7ea6ff; --ok: #4cc274; --warn: #e8a33d; --bad: #ff7078; } }
body { margin: 0; padding: 24px 32px; background: var(--page); color: var(--ink);
  font: 15px/1.5 system-ui, sans-serif; }
h1 { margin: 0 0 8px; font-size: 22px; overflow-wrap: anywhere; }
h2 { margin: 22px 0 8px; font-size: 15px; color: var(--faint); }
p { margin: 4px 0; overflow-wrap: anywhere; }
pre, svg text, .names { font: 13px ui-monospace, "DejaVu Sans Mono", Menlo, Consolas, monospace; }
pre { margin: 0; overflow: auto; max-height: 36em; line-height: 1.45; }
svg { display: block; }
svg text { fill: var(--ink); white-space: pre; }
.verdict { margin-right: 12px; padding: 3px 12px; border-radius: 14px; font-size: 14px;
  vertical-align: 3px; color: var(--card); background: var(--warn); }
.verdict.ok { background: var(--ok); }
.verdict.violation { background: var(--bad); }
.note { color: var(--faint); font-size: 13px; }
.card { box-sizing: border-box; max-width: 100%; margin: 0; padding: 12px 16px;
  background: var(--card); border: 1px solid var(--rule); border-radius: 8px; }
.lanes { display: flex; }
.names div { box-sizing: border-box; padding: 26px 12px 0 0; font-weight: bold;
  text-align: right; white-space: pre; }
.scroll { position: relative; overflow-x: auto; }
.focus { position: absolute; top: 0; width: 1px; height: 1px; outline: none; }
.line { stroke: var(--rule); stroke-width: 1.5; }
.call { color: var(--call); }
.call.pending { color: var(--faint); }
.call.witness { color: var(--bad); }
.call rect { fill: currentColor; fill-opacity: .12; }
.call:hover rect { fill-opacity: .28; }
.call path { fill: none; stroke: currentColor; stroke-width: 2; }
.call.witness text { fill: var(--bad); font-weight: bold; }
svg .place { fill: var(--ok); font-weight: bold; }
.step { fill: var(--card); stroke: var(--ink); stroke-width: 1.5; }
.step.writes { fill: var(--ink); }
.step.witness { stroke: var(--bad); stroke-width: 2.5; }
.step.witness.writes { fill: var(--bad); }
.step:hover { stroke-width: 4; }
.round { color: var(--faint); }
.round.commit { color: var(--ok); }
.round.adopt { color: var(--warn); }
.round rect, .round text { fill: currentColor; font-size: 11px; }
.round.unfinished rect { fill: none; stroke: currentColor; stroke-dasharray: 3 2; }
.crash { fill: none; stroke: var(--bad); stroke-width: 3; stroke-linecap: round; }
.arrow path { fill: none; stroke: currentColor; stroke-width: 1.8; }
.arrow path.head { fill: currentColor; stroke: none; }
.arrow.missing { color: var(--bad); stroke-dasharray: 5 4; }
.arrow.unsynchronised { color: var(--warn); }
.arrow.handoff { color: var(--ok); }
.loop rect { fill: var(--warn); fill-opacity: .1; }
.loop path { fill: none; stroke: var(--warn); stroke-width: 2; }
.loop path.head, .loop text { fill: var(--warn); stroke: none; font-weight: bold; }
.legend { display: flex; flex-wrap: wrap; gap: 4px 20px; margin: 10px 0 0; padding: 10px 0 0;
  border-top: 1px solid var(--rule); color: var(--faint); font-size: 13px; }
.legend li { display: flex; align-items: center; gap: 6px; }
.orders { display: flex; flex-wrap: wrap; gap: 12px; }
figcaption { margin-bottom: 8px; font-size: 13px; color: var(--faint); }
figure.witness { border-color: var(--bad); box-shadow: 0 0 0 1px var(--bad); }
figure.witness figcaption { color: var(--bad); font-weight: bold; }
.node rect { fill: var(--call); fill-opacity: .12; stroke: var(--call); }
.node text { text-anchor: middle; }
.edge { fill: none; stroke: var(--faint); stroke-width: 1.3; }
)css";

std::string left_out(std::size_t total, std::size_t shown, std::string_view things) {
    if (total <= shown) return "";
    return fmt::format(R"(<p class="note">{} more {} are left out.</p>)", total - shown, things);
}

// Highlighted orders are the last to be left out.
std::string draw_orders(const std::vector<Timeline::Order>& orders) {
    const std::size_t highlighted = std::count_if(
        orders.begin(), orders.end(), [](const auto& order) { return order.highlighted; });
    auto highlighted_room = std::min(highlighted, max_orders);
    auto plain_room = max_orders - highlighted_room;
    std::string html = R"(<section><h2>Traces</h2><div class="orders">)";
    for (const auto& order : orders) {
        auto& room = order.highlighted ? highlighted_room : plain_room;
        if (room == 0) continue;
        --room;
        html += detail::draw_order(order);
    }
    return html + "</div>" + left_out(orders.size(), max_orders, "traces") + "</section>\n";
}

std::string draw_text(const Timeline::Text& text) {
    std::string body;
    for (auto rest = std::string_view(text.body).substr(0, max_text_bytes); !rest.empty();) {
        const auto end = std::min(rest.find_first_of("\n\t"), rest.size());
        body += html_line(rest.substr(0, end), 4 * max_text_bytes);
        body += rest.substr(end, 1);
        rest.remove_prefix(std::min(end + 1, rest.size()));
    }
    return fmt::format("<section><h2>{}</h2><pre class=\"card\">\n{}</pre>{}</section>\n",
                       html_line(text.title, 200), body,
                       left_out(text.body.size(), max_text_bytes, "bytes"));
}

}  // namespace

std::string render_html(const Timeline& timeline) {
    constexpr std::array verdicts{"ok", "violation", "unknown", "error"};
    auto html = fmt::format(
        R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{0}</title><style>{1}</style></head><body>
<h1><span class="verdict {2}">{2}</span>{0}</h1>
)",
        html_line(timeline.title, 200), style,
        verdicts.at(static_cast<std::size_t>(timeline.verdict)));
    for (std::size_t at = 0; at < std::min(timeline.summary.size(), max_paragraphs); ++at) {
        html += fmt::format("<p>{}</p>\n", html_line(timeline.summary[at], 2000));
    }
    html += left_out(timeline.summary.size(), max_paragraphs, "paragraphs");
    if (!timeline.lanes.empty()) html += detail::draw_lanes(timeline);
    if (!timeline.orders.empty()) html += draw_orders(timeline.orders);
    for (std::size_t at = 0; at < std::min(timeline.texts.size(), max_texts); ++at) {
        html += draw_text(timeline.texts[at]);
    }
    return html + left_out(timeline.texts.size(), max_texts, "texts") + "</body></html>\n";
}

}  // namespace confree::check
