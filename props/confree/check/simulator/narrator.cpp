#include "narrator.hpp"

#include <fmt/format.h>
#include <confree/check/simulator/memory/missing_edges.hpp>

#include <algorithm>
#include <span>

namespace confree::check::detail {

void Narrator::reset(Window window, const Case& input, Execution& execution) {
    window_ = window;
    glossary = nullptr;
    case_ = &input;
    execution_ = &execution;
    execution.first_note = window.first;
    if (!active()) return;
    aliases_.clear();
    stale_.clear();
    within.fill({});
}

void Narrator::add(std::string_view text) {
    execution_->notes.resize(execution_->steps.size() - window_.first);
    execution_->notes.back() += text;
}

void Narrator::say(std::string_view text) {
    add("");
    execution_->notes.back() = text;
    if (!stale_.empty() && stale_.back().step + 1 == execution_->steps.size()) stale_.pop_back();
}

void Narrator::explain(const Graph& graph, const std::optional<Race>& race) {
    // Each may cost a pass through the whole run, and a report shows no more.
    constexpr std::size_t most = 8;
    const LineOfStep line = [&](std::size_t step) {
        return glossary != nullptr ? glossary->line_of(step) : "";
    };
    for (const Stale& stale : std::span(stale_).last(std::min(stale_.size(), most)))
        execution_->missing.push_back(edge_to_stale(graph, stale.access, stale.passed, line));
    if (race) execution_->missing.push_back(edge_of_race(graph, *race, line));
}

std::string Narrator::name(const Cell& cell) const {
    return cell.hooked ? glossary->name(cell) : fmt::format("x{}", cell.number());
}

void Narrator::access(std::string_view verb, const Cell& cell, std::uint64_t bits) {
    const bool reads = verb == "load" || verb == "update";
    const std::string& operation = within[execution_->steps.back().process];
    if (!operation.empty() && verb != "flush") add(operation + ": ");
    add(fmt::format("{} {} {} {}", verb, name(cell), reads ? "→" : "←", value(cell, bits)));
}

void Narrator::event(const Graph& graph, EventId id, const Cell& cell) {
    const Event& event = graph[id];
    const bool reads = event.kind == Event::Kind::read;
    const bool updates = reads && event.request.manner.kind != Manner::Kind::load;
    if (!within[event.process].empty()) add(within[event.process] + ": ");
    add(fmt::format("{} {}{} {} {}",
                    updates ? "update"
                    : reads ? "load"
                            : "store",
                    name(cell),
                    event.is_seq_cst() ? "" : fmt::format(" ({})", name_of(event.order)),
                    !reads            ? "←"
                    : event.back == 0 ? "→"
                                      : "reads",
                    value(cell, event.value)));
    if (event.back != 0) {
        stale_.push_back({event.step, id, graph.store_at(event.location, event.back - 1)});
        const Event& passed = graph[stale_.back().passed];
        add(fmt::format(fmt::runtime(reads ? ", although p{} has stored {}"
                                           : ", which takes effect before p{}'s {}"),
                        passed.process + 1, value(cell, passed.value)));
    }
    if (!updates) return;
    add(event.exclusive  ? ", now " + value(cell, graph.back().value)
        : event.spurious ? ", and fails spuriously"
                         : ", unchanged");
}

void Narrator::fence(Order order) { add(fmt::format("fence ({})", name_of(order))); }

std::string Narrator::value(const Cell& cell, std::uint64_t bits) {
    if (cell.hooked) return glossary->value(cell, bits);
    if (cell.format == Format::natural) return std::to_string(bits);
    if (cell.format == Format::integer) return std::to_string(static_cast<std::int64_t>(bits));
    if (bits == 0) return cell.format == Format::pointer ? "null" : "0";
    return fmt::format("@{}", aliases_.try_emplace(bits, aliases_.size() + 1).first->second);
}

std::string Narrator::title(Shared shared, Action action, std::uint64_t round) const {
    const char* verb = action == Action::load ? "read" : action == Action::scan ? "scan" : "write";
    if (!shared.snapshot) {
        const std::size_t n = case_->programs.size();
        const std::string& arrays = case_->target->register_arrays;
        if (shared.ordinal / n >= arrays.size())
            return fmt::format("{} R{}", verb, shared.ordinal + 1);
        return fmt::format("{} {}[{}]", verb, arrays[shared.ordinal / n], shared.ordinal % n + 1);
    }
    return fmt::format("{} {}{}{}", verb, static_cast<char>('A' + shared.ordinal % 26),
                       std::string(shared.ordinal / 26, '\''),
                       round == 0 ? "" : std::to_string(round));
}

}  // namespace confree::check::detail
