#include "case.hpp"

#include <confree/check/base/choices.hpp>

#include <algorithm>

#include "memory_models.hpp"
#include "subject.hpp"

namespace confree::check {

const std::vector<std::string>& memory_names() {
    static const std::vector<std::string> names = [] {
        std::vector<std::string> all;
        all.reserve(detail::memory_models.size());
        for (const auto& model : detail::memory_models) all.emplace_back(model.name);
        return all;
    }();
    return names;
}

MemoryModel memory_named(std::string_view name, std::size_t line) {
    const auto& names = memory_names();
    const auto found = std::find(names.begin(), names.end(), name);
    if (found == names.end()) throw unknown("memory", name, names, line);
    return static_cast<MemoryModel>(found - names.begin());
}

void Case::set_memory(MemoryModel model) {
    store_buffers = model == MemoryModel::store_buffer;
    cpp_memory = model == MemoryModel::cpp;
    if (model != MemoryModel::sequential) steps = StepSize::memory;
    for (Schedule* moves : {&schedule, &lap}) {
        std::erase_if(*moves, [&](const Segment& part) {
            return (part.move.kind == Move::Kind::flush && !store_buffers) ||
                   (part.move.kind == Move::Kind::handoff && !cpp_memory);
        });
        if (!detail::has_choices(*this)) {
            for (Segment& part : *moves) part.move.choice = 0;
        }
        *moves = joined(*moves);
    }
}

bool Case::is_endless() const {
    return !lap.empty() || !std::ranges::all_of(repeated_calls, &Word::empty);
}

const Word& Case::group_of(std::size_t process) const {
    static const Word* const none = new Word;
    return process < repeated_calls.size() ? repeated_calls[process] : *none;
}

Letter Case::call(std::size_t process, std::size_t index) const {
    const Word& first = programs[process];
    if (index < first.size()) return first[index];
    const Word& group = group_of(process);
    return group[(index - first.size()) % group.size()];
}

std::size_t Case::operations() const {
    std::size_t count = 0;
    for (const Word& program : programs) count += program.size();
    return count;
}

bool detail::has_choices(const Case& input) {
    return input.cpp_memory || input.revision > 1 ||
           (input.target && subject_of(input).starts_threads());
}

}  // namespace confree::check
