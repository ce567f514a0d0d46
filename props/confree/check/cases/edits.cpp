#include "edits.hpp"

#include <algorithm>

#include "subject.hpp"
#include "target.hpp"

namespace confree::check::detail {

void remove_process(Case& input, std::size_t process) {
    input.programs.erase(input.programs.begin() + static_cast<std::ptrdiff_t>(process));
    if (process < input.repeated_calls.size())
        input.repeated_calls.erase(input.repeated_calls.begin() +
                                   static_cast<std::ptrdiff_t>(process));
    for (Schedule* moves : {&input.schedule, &input.lap}) {
        std::erase_if(*moves, [&](const Segment& part) {
            return part.move.process == process ||
                   (part.move.kind == Move::Kind::handoff && part.move.sender == process);
        });
        for (Segment& part : *moves) {
            if (part.move.process > process) --part.move.process;
            if (part.move.kind == Move::Kind::handoff && part.move.sender > process)
                --part.move.sender;
        }
    }
}

namespace {

void keep_to_roles(Case& input) {
    const Target& target = *input.target;
    for (std::size_t p = 0; p < input.programs.size(); ++p) {
        const Role* role = target.role_of(p);
        if (role == nullptr) return input.programs.resize(p);
        const auto& allowed = role->operations;
        for (Letter& letter : input.programs[p]) {
            if (std::ranges::count(allowed, target.operations->name(letter)) == 0)
                letter = *target.operations->find(allowed[letter % allowed.size()]);
        }
    }
}

}  // namespace

void repair(Case& input) {
    const Target& target = *input.target;
    const Syntax& syntax = subject_of(target).syntax;
    if (!target.roles.empty()) keep_to_roles(input);
    std::size_t room = target.most_operations;
    for (Word& program : input.programs) {
        program.resize(std::min(program.size(), room));
        room -= program.size();
        if (syntax.single_name) program.resize(1);
        if (!target.once) continue;
        const auto first = std::find(program.begin(), program.end(), *target.once);
        if (first == program.end()) continue;
        program.erase(std::remove(first + 1, program.end(), *target.once), program.end());
    }
    const std::size_t declared = syntax.has_words() ? input.programs.size() : limits::processes;
    const std::size_t n = syntax.schedule ? declared : 0;
    std::erase_if(input.schedule, [&](const Segment& part) {
        const auto [process, kind, choice, other] = part.move;
        return process >= n || (kind == Move::Kind::handoff && (other >= n || other == process));
    });
    input.set_memory(input.steps == StepSize::paper ? MemoryModel::sequential : input.memory());
}

std::vector<std::uint8_t> movers(const Case& input) {
    std::vector<std::uint8_t> all;
    const Subject& subject = subject_of(input);
    for (std::size_t p = 0; p < std::max(input.programs.size(), input.target->threads); ++p) {
        const bool moves = p >= input.programs.size() || subject.calls_of(input.programs[p]) != 0;
        if (moves) all.push_back(static_cast<std::uint8_t>(p));
    }
    if (all.empty()) all.push_back(0);
    return all;
}

Alphabet& own_alphabet(Case& input) {
    const auto copy = std::make_shared<Alphabet>(*input.alphabet);
    input.alphabet = copy;
    return *copy;
}

}  // namespace confree::check::detail
