#include "case.hpp"

#include <confree/check/base/choices.hpp>

#include <algorithm>

namespace confree::check {

const std::vector<std::string>& memory_names() {
    static const std::vector<std::string> names{"sequential", "store-buffer", "c++"};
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
    std::erase_if(schedule, [&](const Segment& part) {
        return (part.move.kind == Move::Kind::flush && !store_buffers) ||
               (part.move.kind == Move::Kind::handoff && !cpp_memory);
    });
    for (Segment& part : schedule) {
        if (!cpp_memory) part.move.choice = 0;
    }
    schedule = joined(schedule);
}

std::size_t Case::operations() const {
    std::size_t count = 0;
    for (const Word& program : programs) count += program.size();
    return count;
}

}  // namespace confree::check
