#include "execution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace confree::check {

void Execution::clear() {
    steps.clear();
    calls.clear();
    rounds.clear();
    notes.clear();
    violations.clear();
    crashed = 0;
    exhausted = cancelled = shared = plain = weak = exited = false;
    missing.clear();
    doubt.clear();
    forgiven = threads = 0;
    outputs.clear();
    bounds.reset();
    printed.clear();
    annotations.clear();
    observer = nullptr;
    lap.reset();
}

void Execution::keep_first_steps(std::size_t count) {
    for (; steps.size() > count; steps.pop_back()) {
        const Step& last = steps.back();
        if (last.access.action == Action::crash) crashed &= ~only(last.process);
    }
    const auto cut = [&](auto& spans) {
        std::erase_if(spans, [&](const auto& span) { return span.first >= count; });
        for (auto& span : spans) span.last = span.last < count ? span.last : never;
    };
    cut(calls);
    cut(rounds);
    for (CallRecord& call : calls) {
        if (call.pending()) call.result.clear();
    }
    std::erase_if(annotations, [&](const Annotation& note) { return note.step >= count; });
    std::erase_if(missing,
                  [&](const MissingEdge& edge) { return std::max(edge.from, edge.to) >= count; });
    notes.resize(std::min(notes.size(), count - std::min(count, first_note)));
}

bool Execution::breaks_for_ever(std::string_view property) const {
    return lap && std::ranges::count(lap->breaks, property) != 0;
}

void Execution::give_up(std::string why) {
    if (!std::exchange(exhausted, true)) doubt = std::move(why);
}

void Execution::cancel() {
    cancelled = true;
    give_up("The run was stopped with its search.");
}

bool Execution::settled() const {
    return std::none_of(calls.begin(), calls.end(),
                        [](const auto& call) { return call.pending(); });
}

bool Execution::has_rivals() const {
    return std::any_of(calls.begin(), calls.end(),
                       [&](const auto& call) { return call.process != calls.front().process; });
}

Schedule Execution::schedule() const {
    Schedule moves;
    for (const Step& step : steps) {
        // `extend` would drop a repeated hand-off, and a second run would then seem to differ.
        if (step.access.action == Action::handoff) {
            moves.push_back({step.move()});
        } else {
            extend(moves, step.move());
        }
    }
    return moves;
}

const Violation* Execution::violation(std::string_view property) const {
    for (const auto& found : violations) {
        if (property.empty() || found.property == property) return &found;
    }
    return nullptr;
}

Verdict Execution::verdict() const {
    if (!violations.empty()) return Verdict::violation;
    return exhausted ? Verdict::unknown : Verdict::ok;
}

void report(Violations& violations, Violation violation) {
    const auto same = [&](const Violation& known) { return known.property == violation.property; };
    if (std::none_of(violations.begin(), violations.end(), same)) {
        violations.push_back(std::move(violation));
    }
}

std::string describe_step(const Step& step) {
    static constexpr std::array actions{"a load",  "a store",      "an update",        "a write",
                                        "a scan",  "a local step", "a flush",          "a crash",
                                        "a fence", "a hand-off",   "a start or a join"};
    return fmt::format("{} by p{}{}", actions[static_cast<std::size_t>(step.access.action)],
                       step.process + 1,
                       detail::is_bare(step)
                           ? fmt::format(" (x{}, value {})", step.access.object % detail::inherited,
                                         static_cast<std::int64_t>(detail::number_of(step)))
                           : "");
}

}  // namespace confree::check
