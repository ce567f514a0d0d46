#include "generate.hpp"

#include <algorithm>

#include "edits.hpp"
#include "memory_models.hpp"
#include "subject.hpp"

namespace confree::check {
namespace {

using detail::memory_of;
using detail::subject_of;

// Mutation lets a case grow only so far: the bugs are in small cases, and those run faster.
constexpr std::size_t most_processes = 8;
constexpr std::size_t most_operations = 40;
constexpr std::size_t most_names = 8;
constexpr std::size_t most_segments = 128;

template <class Items>
auto somewhere(Items& items, Random& random, std::size_t past_the_end = 0) {
    return items.begin() + static_cast<std::ptrdiff_t>(random.below(items.size() + past_the_end));
}

void add_name(Case& input) {
    const Alphabet& old = *input.alphabet;
    auto names = old.names();
    std::string fresh = "a";
    while (old.find(fresh)) ++fresh[0];
    names.push_back(fresh);
    auto alphabet = std::make_shared<Alphabet>(std::move(names));
    for (std::size_t a = 0; a < old.size(); ++a) {
        for (std::size_t b = 0; b < a; ++b) {
            const auto x = static_cast<Letter>(a);
            const auto y = static_cast<Letter>(b);
            alphabet->set_conflict(x, y, old.conflicts(x, y));
        }
    }
    if (!subject_of(input).syntax.conflicts) alphabet->set_all_conflicts();
    input.alphabet = alphabet;
}

Letter some_letter(Case& input, Random& random) {
    const std::size_t known = input.alphabet->size();
    if (subject_of(input).syntax.own_names && known < most_names && random.one_in(known + 1)) {
        add_name(input);
        return static_cast<Letter>(known);
    }
    return static_cast<Letter>(random.below(known));
}

void mutate_program(Case& input, Random& random) {
    const Letter letter = some_letter(input, random);
    const bool room = input.operations() < most_operations;
    Word& word = random.pick(input.programs);
    const auto at = somewhere(word, random);
    switch (word.empty() ? 0 : random.below(7)) {
        case 0:
            if (room) word.insert(somewhere(word, random, 1), letter);
            break;
        case 1: *at = letter; break;
        case 2: word.erase(at); break;
        case 3: std::iter_swap(at, at + 1 == word.end() ? word.begin() : at + 1); break;
        case 4: word.erase(at, word.end()); break;
        case 5:
            if (room) word.insert(word.end(), random.scaled(8), Letter{word.back()});
            break;
        default:
            if (room) word = Word(random.pick(input.programs));
    }
}

void mutate_processes(Case& input, Random& random) {
    if (input.programs.size() > 1 && random.one_in(2)) {
        detail::remove_process(input, random.below(input.programs.size()));
    } else if (input.programs.size() < most_processes && input.operations() < most_operations) {
        input.programs.push_back(Word(random.pick(input.programs)));
    }
}

void mutate_conflict(Case& input, Random& random) {
    const Letter a = some_letter(input, random);
    const Letter b = some_letter(input, random);
    Alphabet& alphabet = detail::own_alphabet(input);
    alphabet.set_conflict(a, b, !alphabet.conflicts(a, b));
}

void mutate_mode(Case& input, Random& random) {
    if (input.target->paper_steps)
        input.steps = random.one_in(3) ? StepSize::memory : StepSize::paper;
    const MemoryModel model = detail::random_memory(*input.target, random);
    if (input.steps == StepSize::memory) input.set_memory(model);
}

Segment some_segment(const Case& input, Random& random) {
    const auto movers = detail::movers(input);
    Move move{random.pick(movers)};
    const bool only_steps = subject_of(input).starts_threads();
    if (!only_steps && random.one_in(16)) move.kind = Move::Kind::crash;
    if (memory_of(input).has_flushes && random.one_in(4)) move.kind = Move::Kind::flush;
    if (detail::has_choices(input) && move.kind == Move::Kind::step && random.one_in(2)) {
        move = !only_steps && memory_of(input).has_graph && random.one_in(3)
                   ? Move{move.process, Move::Kind::handoff, 0, random.pick(movers)}
                   : Move{move.process, Move::Kind::step, detail::weak_choice(random)};
    }
    return {move, static_cast<std::uint32_t>(
                      random.scaled(std::max<std::size_t>(32, input.operations())))};
}

void mutate_schedule(Case& input, Random& random) {
    Schedule& schedule = input.schedule;
    const Segment fresh = some_segment(input, random);
    const auto at = somewhere(schedule, random);
    switch (schedule.empty() ? 0 : random.below(9)) {
        case 0: schedule.insert(somewhere(schedule, random, 1), fresh); break;
        case 1: schedule.erase(at); break;
        case 2: at->count += static_cast<std::uint32_t>(random.scaled(16)); break;
        case 3: at->count -= static_cast<std::uint32_t>(random.scaled(at->count)); break;
        case 4: at->move.process = fresh.move.process; break;
        case 5: std::iter_swap(at, somewhere(schedule, random)); break;
        case 6: {  // A preemption.
            const Segment rest{at->move, static_cast<std::uint32_t>(random.below(at->count))};
            at->count -= rest.count;
            schedule.insert(at + 1, {fresh, rest});
            break;
        }
        case 7: {  // Starvation and livelock are periodic.
            const Schedule period(at,
                                  at + std::min(schedule.end() - at,
                                                static_cast<std::ptrdiff_t>(2 + random.below(3))));
            const auto offset = at - schedule.begin();
            for (std::size_t times = random.scaled(12); times > 0; --times) {
                schedule.insert(schedule.begin() + offset, period.begin(), period.end());
            }
            break;
        }
        default: {
            schedule.erase(at, schedule.end());
            const Schedule tail = generate_schedule(input, random);
            schedule.insert(schedule.end(), tail.begin(), tail.end());
        }
    }
}

/// Gives some steps of a segment another choice.
void mutate_choice(Schedule& schedule, Random& random) {
    const auto at = somewhere(schedule, random);
    if (schedule.empty() || at->move.kind != Move::Kind::step) return;
    Segment changed{at->move, static_cast<std::uint32_t>(random.scaled(at->count))};
    changed.move.choice = at->move.weak() && random.one_in(2) ? 0 : detail::weak_choice(random);
    const Segment rest{at->move,
                       static_cast<std::uint32_t>(random.below(at->count - changed.count + 1))};
    at->count -= changed.count + rest.count;
    schedule.insert(at + 1, {changed, rest});
}

void finish(Case& input) {
    const std::size_t most = std::max(most_segments, 16 * input.programs.size());
    if (input.schedule.size() > most) input.schedule.resize(most);
    if (input.alphabet->size() == 0) add_name(input);
    detail::repair(input);
}

}  // namespace

void mutate(Case& input, Random& random) {
    // The draws below 13 change the words or the mode, and the others change the schedule.
    const detail::Syntax& syntax = subject_of(input).syntax;
    const std::size_t choice =
        random.between(syntax.has_words() ? 0 : 13, syntax.schedule ? 31 : 11);
    if (choice < 2) {
        mutate_processes(input, random);
    } else if (choice < 5 && syntax.conflicts) {
        mutate_conflict(input, random);
    } else if (choice < 12) {
        mutate_program(input, random);
    } else if (choice == 12) {
        mutate_mode(input, random);
    } else if (choice < 18 && detail::has_choices(input)) {
        mutate_choice(input.schedule, random);
    } else {
        mutate_schedule(input, random);
    }
    finish(input);
}

Case cross(Case first, const Case& second, Random& random) {
    if (!subject_of(first).syntax.schedule || random.one_in(3)) {
        Word program;
        for (const Letter letter : random.pick(second.programs)) {
            const auto known = first.alphabet->find(second.alphabet->name(letter));
            if (known && program.size() < most_operations) program.push_back(*known);
        }
        random.pick(first.programs) = program;
    } else {
        first.schedule.erase(somewhere(first.schedule, random, 1), first.schedule.end());
        first.schedule.insert(first.schedule.end(), somewhere(second.schedule, random),
                              second.schedule.end());
    }
    finish(first);
    return first;
}

}  // namespace confree::check
