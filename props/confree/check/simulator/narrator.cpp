#include "narrator.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/simulator/memory/missing_edges.hpp>

#include <algorithm>
#include <span>

namespace confree::check::detail {
namespace {

const char* past_tense(Use use) {
    if (use == Use::construct) return "constructed";
    if (use == Use::destroy) return "destroyed";
    return writes(use) ? "wrote" : "read";
}

}  // namespace

void Narrator::reset(Window window, Execution& execution) {
    if (active()) {
        passings_.clear();
        cell_names_.clear();
        plain_names_.clear();
        aliases_.clear();
        section_titles_.fill({});
    }
    window_ = window;
    source_names_ = nullptr;
    execution_ = &execution;
    execution.first_note = window.first;
}

void Narrator::add(std::string_view text) {
    execution_->notes.resize(execution_->steps.size() - window_.first);
    execution_->notes.back() += text;
}

void Narrator::replace(std::string_view text) {
    add("");
    execution_->notes.back() = text;
    if (!passings_.empty() && passings_.back().step + 1 == execution_->steps.size())
        passings_.pop_back();
}

std::string Narrator::name(std::uint32_t number) const {
    const auto given = cell_names_.find(number);
    return given != cell_names_.end() ? printable(given->second) : fmt::format("x{}", number);
}

std::string Narrator::name(const Cell& cell) const {
    return cell.hooked ? source_names_->name(cell) : name(cell.number());
}

std::string Narrator::value(const Cell& cell, std::uint64_t bits) {
    if (cell.hooked) return source_names_->value(cell, bits);
    if (cell.format == Format::natural) return std::to_string(bits);
    if (cell.format == Format::integer) return std::to_string(static_cast<std::int64_t>(bits));
    if (bits == 0) return cell.format == Format::pointer ? "null" : "0";
    return fmt::format("@{}", aliases_.try_emplace(bits, aliases_.size() + 1).first->second);
}

void Narrator::access(const Cell& cell, std::uint64_t bits, const std::uint64_t* written,
                      const AccessDetails& details) {
    const Step& step = execution_->steps.back();
    const bool stores = step.access.action == Action::store;
    const bool updates = step.access.action == Action::update;
    if (const std::string& title = section_titles_[step.process]; !title.empty()) add(title + ": ");
    add(updates ? "update " : !stores ? "load " : details.buffered ? "buffer " : "store ");
    add(name(cell));
    if (details.order) add(fmt::format(" ({})", name_of(*details.order)));
    add(stores ? " ← " : details.passed ? " reads " : " → ");
    add(value(cell, bits));
    if (const auto& passed = details.passed) {
        passings_.push_back({execution_->steps.size() - 1, *passed});
        add(fmt::format(fmt::runtime(stores ? ", which takes effect before p{}'s {}"
                                            : ", although p{} has stored {}"),
                        passed->process + 1, value(cell, passed->value)));
    }
    if (written != nullptr) {
        add(", now " + value(cell, *written));
    } else if (updates) {
        add(step.choice >= Move::spurious ? ", and fails spuriously" : ", unchanged");
    }
}

void Narrator::flush(const Cell& cell) {
    add("flush " + name(cell));
    add(" ← " + value(cell, cell.bits));
}

void Narrator::fence(Order order) { add(fmt::format("fence ({})", name_of(order))); }

Violation Narrator::violation(const Race& race) const {
    if (race.violation) return *race.violation;
    const auto& earlier = race.earlier;
    const auto& later = race.later;
    const auto plain = plain_names_.find(race.number);
    const std::string variable = race.on_atomic                ? name(race.number)
                                 : plain != plain_names_.end() ? printable(plain->second)
                                                               : "plain data";
    return {builtin::data_race,
            fmt::format(
                "p{} {} {} at step {}, p{} {} it at step {}, and neither happens before the other.",
                earlier.process + 1, past_tense(earlier.use), variable, earlier.step + 1,
                later.process + 1, past_tense(later.use), later.step + 1),
            {earlier.step, later.step}};
}

void Narrator::explain(const SharedMemory& memory, const std::optional<Race>& race) {
    // Each explanation may cost a pass through the whole run, and a report shows no more than this.
    constexpr std::size_t most = 8;
    const LineOfStep line = [&](std::size_t step) {
        return source_names_ != nullptr ? source_names_->line_of(step) : "";
    };
    const auto add_edge = [&](std::optional<MissingEdge> edge) {
        if (edge) execution_->missing.push_back(std::move(*edge));
    };
    for (const Passing& passing : std::span(passings_).last(std::min(passings_.size(), most)))
        add_edge(memory.explain_passing(passing.passed, line));
    if (race) add_edge(memory.explain_race(*race, line));
}

}  // namespace confree::check::detail
