#include "narrator.hpp"

#include <fmt/format.h>

namespace confree::check::detail {

void Narrator::reset(Window window, const Case& input, Execution& execution) {
    window_ = window;
    case_ = &input;
    execution_ = &execution;
    execution.first_note = window.first;
    if (!active()) return;
    aliases_.clear();
    within.fill({});
}

void Narrator::add(std::string_view text) {
    execution_->notes.resize(execution_->steps.size() - window_.first);
    execution_->notes.back() += text;
}

void Narrator::access(std::string_view verb, const Cell& cell, std::uint64_t bits) {
    const bool reads = verb == "load" || verb == "update";
    const std::string& operation = within[execution_->steps.back().process];
    if (!operation.empty() && verb != "flush") add(operation + ": ");
    add(fmt::format("{} x{} {} {}", verb, cell.number(), reads ? "→" : "←", value(cell, bits)));
}

std::string Narrator::value(const Cell& cell, std::uint64_t bits) {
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
