#include "history_report.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/histories/formats/edn.hpp>

#include <algorithm>

namespace confree::check::detail {
namespace {

constexpr std::size_t max_listed = 16;

bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

// Strings that grow by appending differ at their ends, so a long form loses its middle.
std::string abridged(std::string_view form) {
    std::size_t head = 20;
    constexpr std::size_t tail = 40;
    if (form.size() <= head + tail + 1) return printable(form);
    auto end = form.substr(form.size() - tail);
    while (head > 0 && is_continuation(form[head])) --head;
    while (!end.empty() && is_continuation(end[0])) end.remove_prefix(1);
    return printable(form.substr(0, head)) + "…" + printable(end);
}

// Decided by the operation, and not by whether the invocation has a value: some recorders copy the
// result of a read into its invocation.
bool takes_argument(const RecordedCall& call) {
    const auto function = call.function;
    return function == ":write" || function == ":cas" || function == ":put" ||
           function == ":append" || function == ":push" || function == ":enqueue" ||
           (function == ":add" && !call.argument.empty() && call.argument != "nil" &&
            call.result != "true" && call.result != "false");
}

std::string label_of(const RecordedCall& call) {
    auto label = abridged(call.function.substr(call.function.starts_with(':') ? 1 : 0));
    if (!call.key.empty()) label += " " + abridged(call.key);
    return takes_argument(call) ? label + " " + abridged(call.argument) : label;
}

std::string outcome_of(const RecordedCall& call) {
    if (call.is_pending()) return "";
    if (call.end == EventType::fail) return "failed";
    const auto function = call.function;
    const bool has_no_result = takes_argument(call) || function == ":inc" || function == ":dec" ||
                               function == ":erase" || function == ":acquire" ||
                               function == ":release";
    return has_no_result && !call.stray ? "" : abridged(call.result);
}

std::string lines_of(const RecordedCall& call) {
    if (call.end_line <= call.line) return fmt::format("line {}", call.line);
    return fmt::format("lines {}-{}", call.line, call.end_line);
}

std::string description_of(const RecordedCall& call) {
    if (call.is_pending()) return label_of(call) + " (no answer)";
    const auto outcome = outcome_of(call);
    return outcome.empty() ? label_of(call) : label_of(call) + " → " + outcome;
}

std::string row_of(const RecordedCall& call, std::string_view mark) {
    return fmt::format("{:>9}  {:<16} process {:<4} {}\n", mark, lines_of(call),
                       abridged(call.process), description_of(call));
}

bool share_key(const RecordedCall& a, const RecordedCall& b) {
    return a.key == b.key || a.key.empty() || b.key.empty() || a.key == "nil" || b.key == "nil" ||
           canonical_form(a.key, a.line) == canonical_form(b.key, b.line);
}

std::string counted(std::size_t count, std::string_view thing = "call") {
    return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
}

template <class Row>
std::string last_rows(const std::vector<std::size_t>& items, Row row) {
    const auto skipped = items.size() - std::min(items.size(), max_listed);
    auto text = skipped == 0 ? "" : fmt::format("{:>9}  {} more\n", "…", skipped);
    for (auto at = skipped; at < items.size(); ++at) text += row(items[at]);
    return text;
}

}  // namespace

std::string_view name_of(Shortage shortage) {
    return shortage == Shortage::time ? "time" : shortage == Shortage::memory ? "memory" : "steps";
}

std::string reading_of(const RecordedHistory& recorded) {
    auto text = fmt::format("read {}, skipped {}", counted(recorded.events, "event"),
                            counted(recorded.skipped_lines, "line"));
    if (recorded.skipped_lines == 0) return text;
    return fmt::format("{} ({}line {})", text, recorded.skipped_lines > 1 ? "first " : "",
                       recorded.first_skipped_line);
}

std::string summary_of(Calls calls, const CheckResult& found) {
    if (found.verdict == Verdict::ok)
        return fmt::format("linearizable ({})", counted(calls.size()));
    if (!found.stuck) {
        return fmt::format("no verdict: the search ran out of {} ({})", name_of(found.shortage),
                           counted(calls.size()));
    }
    const auto& stuck = calls[*found.stuck];
    return fmt::format("not linearizable: no order explains {} by process {}, {} ({})",
                       description_of(stuck), abridged(stuck.process), lines_of(stuck),
                       counted(calls.size()));
}

std::string witness_of(Calls calls, const CheckResult& found) {
    if (!found.stuck) return "";
    const auto& stuck = calls[*found.stuck];
    const auto culprit =
        row_of(stuck, "") + (found.reason.empty() ? "" : fmt::format("{}\n", found.reason));
    if (!found.is_furthest && found.order.empty())
        return "This call cannot be explained:\n" + culprit;
    std::vector<bool> placed(calls.size());
    std::vector<std::size_t> positions;
    for (std::size_t position = 0; position < found.order.size(); ++position) {
        placed[found.order[position]] = true;
        if (share_key(calls[found.order[position]], stuck)) positions.push_back(position);
    }
    std::vector<std::size_t> unplaced;
    for (std::size_t index = 0; index < calls.size(); ++index) {
        const auto& call = calls[index];
        const bool overlaps =
            call.invoked < stuck.ended && (call.is_pending() || call.ended > stuck.ended);
        if (overlaps && !placed[index] && share_key(call, stuck)) unplaced.push_back(index);
    }

    auto text = fmt::format("{} prefix that can be linearized has {}",
                            found.is_furthest ? "The longest" : "A", counted(found.order.size()));
    if (stuck.paired) {
        text += " on key " + abridged(stuck.key);
    } else if (positions.size() < found.order.size()) {
        text += fmt::format(", {} of them on key {}", positions.size(), abridged(stuck.key));
    }
    text += positions.empty() ? ".\n" : ":\n";
    text += last_rows(positions, [&](std::size_t position) {
        return row_of(calls[found.order[position]], fmt::format("#{}", position + 1));
    });
    text += "This call cannot follow:\n" + culprit;
    if (unplaced.empty()) return text;
    return text + "These were still open, and no order of them helps:\n" +
           last_rows(unplaced, [&](std::size_t index) { return row_of(calls[index], ""); });
}

std::vector<Timeline::Lane> lanes_of(Calls calls, const CheckResult& found) {
    std::vector<std::optional<std::size_t>> positions(calls.size());
    for (std::size_t at = 0; at < found.order.size(); ++at) positions[found.order[at]] = at + 1;

    std::vector<Timeline::Lane> lanes;
    std::unordered_map<std::string_view, std::size_t> lane_of_process;
    for (std::size_t index = 0; index < calls.size(); ++index) {
        const auto& call = calls[index];
        if (found.stuck && call.invoked > calls[*found.stuck].ended) break;
        if (found.stuck && !share_key(call, calls[*found.stuck])) continue;
        // A process that goes on after a call without an answer needs a new lane.
        auto [entry, is_new] = lane_of_process.try_emplace(call.process);
        if (is_new || lanes[entry->second].calls.back().end == never) {
            entry->second = lanes.size();
            lanes.push_back({"process " + abridged(call.process)});
        }
        lanes[entry->second].calls.push_back(
            {call.invoked, call.is_pending() ? never : call.ended, label_of(call), outcome_of(call),
             index == found.stuck, lines_of(call), positions[index]});
    }
    // Sorting by length first puts process numbers in numeric order.
    std::stable_sort(lanes.begin(), lanes.end(), [](const auto& a, const auto& b) {
        return a.name.size() != b.name.size() ? a.name.size() < b.name.size() : a.name < b.name;
    });
    return lanes;
}

}  // namespace confree::check::detail
