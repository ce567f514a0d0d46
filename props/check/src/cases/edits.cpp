#include "edits.hpp"

#include <confree/check/target.hpp>

#include <algorithm>

namespace confree::check::detail {

void remove_process(Case& input, std::size_t process) {
    input.programs.erase(input.programs.begin() + static_cast<std::ptrdiff_t>(process));
    std::erase_if(input.schedule,
                  [&](const Segment& part) { return part.move.process == process; });
    for (Segment& part : input.schedule) {
        if (part.move.process > process) --part.move.process;
    }
}

void repair(Case& input) {
    const Target& target = *input.target;
    for (Word& program : input.programs) {
        if (target.input == Target::Input::values) program.resize(1);
        if (!target.once) continue;
        const auto first = std::find(program.begin(), program.end(), *target.once);
        if (first == program.end()) continue;
        program.erase(std::remove(first + 1, program.end(), *target.once), program.end());
    }
    if (input.steps == StepSize::paper) input.store_buffers = false;
    std::erase_if(input.schedule, [&](const Segment& part) {
        return target.input == Target::Input::traces ||
               part.move.process >= input.programs.size() ||
               (part.move.kind == Move::Kind::flush && !input.store_buffers);
    });
    input.schedule = joined(input.schedule);
}

Alphabet& own_alphabet(Case& input) {
    const auto copy = std::make_shared<Alphabet>(*input.alphabet);
    input.alphabet = copy;
    return *copy;
}

}  // namespace confree::check::detail
