#include "report.hpp"

#include <fmt/format.h>
#include <confree/check/cases/observer.hpp>
#include <confree/check/cases/subject.hpp>

#include <algorithm>
#include <array>

#include "wording.hpp"

namespace confree::check {
namespace {

void fill_lanes(const Case& input, const Execution& execution, std::vector<Timeline::Lane>& lanes) {
    for (std::size_t p = 0; p < std::max(input.programs.size(), execution.threads); ++p)
        lanes.push_back({fmt::format("p{}", p + 1)});
    const detail::Subject& subject = detail::subject_of(input);
    const std::size_t first = execution.first_note;
    const std::size_t end = detail::end_of_window(execution);
    for (const CallRecord& call : execution.calls) {
        if (call.last < first || call.first >= end) continue;
        bool blamed = false;
        for (const Violation& found : execution.violations) {
            blamed = blamed || std::any_of(found.steps.begin(), found.steps.end(), [&](auto step) {
                         return step >= call.first && step <= call.last &&
                                step < execution.steps.size() &&
                                execution.steps[step].process == call.process;
                     });
        }
        lanes[call.process].calls.push_back({call.first, call.last, subject.call_label(input, call),
                                             subject.call_result(input, execution, call), blamed});
    }
    observer_of(execution).draw(execution, first, end, lanes);
    for (std::size_t at = 0; at < end; ++at) {
        const Step& step = execution.steps[at];
        const Action action = step.access.action;
        if (action == Action::crash) {
            lanes[step.process].crash = at;
        } else if (at >= first) {
            lanes[step.process].steps.push_back(
                {at, fmt::format("{}. {}", at + 1, detail::step_note(execution, at)),
                 detail::is_blamed(execution, at),
                 detail::writes(action) || action == Action::flush ||
                     (action == Action::local && execution.threads == 0)});
        }
    }
}

void draw_edges(const Execution& execution, Timeline& page) {
    using Kind = Timeline::Arrow::Kind;
    for (const MissingEdge& edge : detail::shown_edges(execution)) {
        page.summary.push_back(edge.explanation);
        page.arrows.push_back({edge.from, edge.to, Kind::missing, edge.explanation});
        if (edge.link)
            page.arrows.push_back(
                {edge.link->first, edge.link->second, Kind::unsynchronised, edge.explanation});
    }
    std::array<std::vector<std::uint64_t>, limits::processes> returns;
    for (std::size_t at = 0; at < detail::end_of_window(execution); ++at) {
        const Step& step = execution.steps[at];
        if (step.returns) returns[step.process].push_back(at);
        if (step.access.action != Action::handoff || step.choice >= returns[step.sender].size())
            continue;
        page.arrows.push_back({returns[step.sender].rbegin()[step.choice], at, Kind::handoff,
                               detail::step_note(execution, at)});
    }
}

/// The drawings of the violations, or else those of the case.
std::vector<Drawing> drawings(const Case& input, const Execution& execution) {
    std::vector<Drawing> all;
    for (const Violation& found : execution.violations) {
        for (const Drawing& drawing : found.traces) {
            const auto same = [&](const Drawing& known) {
                return known.title == drawing.title && known.labels == drawing.labels;
            };
            if (std::none_of(all.begin(), all.end(), same)) all.push_back(drawing);
        }
    }
    return all.empty() ? detail::subject_of(input).drawings(input, execution) : all;
}

}  // namespace

Timeline timeline(const Case& input, const Execution& execution, std::string title,
                  const std::string& command) {
    Timeline page{std::move(title), execution.verdict(), detail::verdict_lines(execution)};
    if (!execution.steps.empty()) fill_lanes(input, execution, page.lanes);
    draw_edges(execution, page);
    if (const auto& lap = execution.lap) page.loop = {lap->first, lap->end - 1, "repeats for ever"};
    for (Drawing& drawing : drawings(input, execution)) {
        page.orders.push_back({std::move(drawing.title), std::move(drawing.labels),
                               std::move(drawing.edges), !execution.violations.empty()});
    }
    page.texts = {
        {"Case", to_text(input)}, {"Reproduce", command}, {"Steps", text_report(input, execution)}};
    return page;
}

}  // namespace confree::check
