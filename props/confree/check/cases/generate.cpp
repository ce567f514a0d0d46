#include "generate.hpp"

#include <algorithm>
#include <array>

#include "edits.hpp"
#include "sizes.hpp"
#include "weak_choices.hpp"

namespace confree::check {
namespace {

using Input = Target::Input;

using Size = detail::CaseSize;

/// Half of the numbers lie in the top quarter, where the fewest other cases reach.
std::size_t up_to(std::size_t most, Random& random) {
    return random.between(most - (random.one_in(2) ? most / 4 : 3 * most / 4), most);
}

std::shared_ptr<const Alphabet> random_alphabet(Input input, bool large, Random& random) {
    constexpr std::size_t most_names = 40;
    std::vector<std::string> names(large ? up_to(most_names, random) : random.between(1, 3));
    if (!large) names.resize(names.size() + random.below(4));
    for (std::size_t i = 0; i < names.size(); ++i) {
        names[i] = static_cast<char>('a' + i % 26) + std::string(i / 26, '2');
    }
    auto alphabet = std::make_shared<Alphabet>(std::move(names));
    const std::size_t density = random.below(5);
    // Among many names, only a thin relation lets an operation move far.
    const std::size_t thinning = large ? random.scaled(64) : 1;
    for (std::size_t a = 0; a < alphabet->size(); ++a) {
        for (std::size_t b = 0; b < a; ++b) {
            alphabet->set_conflict(static_cast<Letter>(a), static_cast<Letter>(b),
                                   random.below(4 * thinning) < density);
        }
    }
    if (input == Input::values) alphabet->set_all_conflicts();
    return alphabet;
}

void append_random(Word& word, std::size_t count, const Alphabet& alphabet, Random& random) {
    while (count-- > 0) word.push_back(static_cast<Letter>(random.below(alphabet.size())));
}

/// Another representative of the same trace.
Word shuffled(Word word, const Alphabet& alphabet, Random& random) {
    for (auto op = word.begin(); op != word.end(); ++op) {
        auto earliest = op;
        while (earliest != word.begin() && !alphabet.conflicts(earliest[-1], *op)) --earliest;
        std::rotate(op - static_cast<std::ptrdiff_t>(random.below(op - earliest + 1)), op, op + 1);
    }
    return word;
}

/// `length` is about that of a long trace, or else 0.
void random_traces(Case& input, std::size_t length, Random& random) {
    enum Family { equal, compatible, parting, one_stray, unrelated, families };
    const Alphabet& alphabet = *input.alphabet;
    const auto family = random.below(families + 1) % families;
    Word base;
    append_random(base, length != 0 ? length : random.scaled(family == parting ? 3 : 8), alphabet,
                  random);
    for (Word& word : input.programs) {
        if (family != unrelated) word = shuffled(base, alphabet, random);
        if (family == compatible || family == one_stray) word.resize(random.below(word.size() + 1));
        if (family == parting || family == unrelated)
            append_random(word, random.below(4 + length / 4), alphabet, random);
    }
    if (family == one_stray) append_random(random.pick(input.programs), 1, alphabet, random);
}

/// Many calls of all kinds, which bugs in the reuse of memory need.
void mixed_calls(Case& input, Random& random) {
    const std::size_t share =
        input.target->mixed_calls / std::max<std::size_t>(input.programs.size(), 3);
    const std::size_t longest = random.between(std::min<std::size_t>(6, share), share);
    Word menu;
    append_random(menu, 3 * input.alphabet->size(), *input.alphabet, random);
    for (Word& program : input.programs) {
        program.resize(random.between(longest / 2, longest));
        for (Letter& op : program) op = random.pick(menu);
    }
}

/// Each process repeats one of two operations, as readers and writers do.
void calls_by_role(Case& input, Random& random) {
    Word roles;
    append_random(roles, 2, *input.alphabet, random);
    for (Word& program : input.programs) {
        const Letter op = random.pick(roles);
        program.assign(random.between(1, 4), op);
    }
}

void random_calls(Case& input, Random& random) {
    if (random.one_in(4)) return mixed_calls(input, random);
    if (random.one_in(3)) return calls_by_role(input, random);
    Word menu;
    append_random(menu, random.scaled(2 * std::min<std::size_t>(input.alphabet->size(), 4)),
                  *input.alphabet, random);
    const std::size_t longest = random.between(1, 4);
    for (Word& program : input.programs) {
        program.resize(random.one_in(16) ? 0 : random.between(1, longest));
        for (Letter& op : program) op = random.pick(menu);
    }
    if (!random.one_in(3)) return;

    // Starving a process takes others that keep calling for longer than its bound.
    const std::size_t enough =
        std::min<std::size_t>(input.target->bounds_of(input).contended_rounds, 200) * 2;
    const Letter op = random.pick(menu);
    for (Word& program : input.programs) {
        if (random.one_in(4)) continue;
        program.resize(std::min(program.size(), random.below(3)));
        program.insert(program.end(), random.between(enough / 2, enough), op);
    }
}

/// Calls of a few kinds. Most processes get from `shortest` to `longest`, and some far fewer.
void uneven_calls(Case& input, std::size_t shortest, std::size_t longest, Random& random) {
    Word menu;
    append_random(menu, random.scaled(6), *input.alphabet, random);
    for (Word& program : input.programs) {
        program.resize(random.one_in(4) ? random.scaled(longest)
                                        : random.between(shortest, longest));
        for (Letter& op : program) op = random.pick(menu);
    }
}

void scatter(Case& input, Random& random) {
    const std::size_t large = input.target->large.processes;
    // A run costs the square of their number, so low numbers get their turn among few.
    const std::size_t most = random.one_in(16)  ? limits::processes
                             : random.one_in(2) ? large
                                                : large / 2;
    for (std::size_t n = up_to(most, random); input.programs.size() < n;) {
        const auto place = static_cast<std::ptrdiff_t>(random.below(input.programs.size() + 1));
        input.programs.emplace(input.programs.begin() + place);
    }
}

void fill_calls(Case& input, Size size, Random& random) {
    const LargeCases& large = input.target->large;
    input.alphabet = input.target->operations;
    if (size == Size::lengthy) {
        const std::size_t each = (up_to(large.operations, random) - 1) / input.programs.size() + 1;
        uneven_calls(input, each, each, random);
    } else if (size == Size::scattered) {
        input.programs.resize(random.between(2, 5));
        uneven_calls(input, 2, random.between(2, 6), random);
        scatter(input, random);
    } else if (size == Size::crowded) {
        input.programs.resize(up_to(large.processes, random));
        uneven_calls(input, 1, random.between(1, 2), random);
    } else {
        random_calls(input, random);
    }
}

void fill_traces(Case& input, Size size, Random& random) {
    const LargeCases& large = input.target->large;
    if (size == Size::crowded) input.programs.resize(up_to(large.processes, random));
    const bool long_traces = size == Size::lengthy;
    const bool many_names =
        size != Size::small && random.one_in(long_traces ? 4 : 2) != long_traces;
    input.alphabet = random_alphabet(input.target->input, many_names, random);
    random_traces(input, long_traces ? up_to(large.operations, random) : 0, random);
}

/// Every process in turn, a few steps at a time, so that all meet in one round.
Schedule lockstep(const std::vector<std::uint8_t>& movers, std::size_t call_steps, Random& random) {
    Schedule schedule;
    for (std::size_t turns = random.between(2, 12); turns > 0; --turns) {
        const auto burst = static_cast<std::uint32_t>(random.scaled(call_steps));
        for (const std::uint8_t process : movers) extend(schedule, {process}, burst);
    }
    return schedule;
}

}  // namespace

Schedule generate_schedule(const Case& input, Random& random) {
    constexpr std::size_t most_segments = 64;
    constexpr std::size_t crowd = 9;
    if (input.target->input == Input::traces) return {};
    const auto movers = detail::movers(input);
    const bool calls = input.target->input == Input::calls;
    const std::size_t call_steps =
        std::clamp<std::size_t>(input.target->bounds_of(input).round_steps, 4,
                                std::max<std::size_t>(64, 8 * input.programs.size()));
    if (movers.size() >= crowd && random.one_in(2)) return lockstep(movers, call_steps, random);
    const std::size_t length = call_steps * 2 * (calls ? input.operations() : movers.size());
    // In a long case, some bursts leave the others far behind.
    const std::size_t longest_burst = random.scaled(std::max(3 * call_steps, length / 16));
    const bool program = input.target->is_program();
    const std::size_t crash_odds =
        !program && random.one_in(3) ? 1 + length / longest_burst / 2 : 0;
    const std::size_t handoff_odds = input.cpp_memory && !program ? random.below(4) : 0;
    const std::size_t weak_bursts = input.cpp_memory ? random.between(1, most_segments) : 0;

    Schedule schedule;
    for (std::size_t steps = 0, i = 0; steps < length && i < most_segments; ++i) {
        const std::uint8_t process = random.pick(movers);
        const auto burst = static_cast<std::uint32_t>(random.between(1, longest_burst));
        if (handoff_odds != 0 && random.one_in(handoff_odds)) {
            const std::uint8_t sender = random.pick(movers);
            if (sender != process) extend(schedule, {process, Move::Kind::handoff, 0, sender});
        }
        const bool weak = i < weak_bursts && random.one_in(2);
        extend(schedule,
               {process, Move::Kind::step, weak ? detail::weak_choice(random) : std::uint16_t{0}},
               burst);
        steps += burst;
        if (crash_odds != 0 && random.one_in(crash_odds))
            extend(schedule, {process, Move::Kind::crash});
        if (input.store_buffers && random.one_in(2)) {
            const std::uint8_t owner = random.pick(movers);
            extend(schedule, {owner, Move::Kind::flush},
                   static_cast<std::uint32_t>(random.scaled(4)));
        }
    }
    return schedule;
}

std::vector<Size> detail::large_sizes(const Target& target) {
    std::vector<Size> sizes;
    if (target.large.processes != 0 && target.input == Input::calls)
        sizes.push_back(Size::scattered);
    if (target.large.processes != 0) sizes.push_back(Size::crowded);
    if (target.large.operations != 0) sizes.push_back(Size::lengthy);
    return sizes;
}

Case detail::program_case(std::shared_ptr<const Target> target) {
    Case input{std::move(target), std::make_shared<Alphabet>(std::vector<std::string>()), {Word()}};
    input.set_memory(MemoryModel::cpp);
    input.arguments = input.target->arguments;
    return input;
}

Case generate(std::shared_ptr<const Target> target, Random& random) {
    Size size = Size::small;
    for (const Size large : detail::large_sizes(*target)) {
        if (random.one_in(target->large.odds)) size = large;
    }
    return detail::generate(std::move(target), size, random);
}

Case detail::generate(std::shared_ptr<const Target> target, Size size, Random& random,
                      std::optional<MemoryModel> memory) {
    static constexpr std::array<std::size_t, 16> proposers{1, 2, 2, 2, 2, 3, 3, 3,
                                                           3, 3, 4, 4, 5, 6, 7, 8};
    static constexpr std::array<std::size_t, 12> callers{1, 2, 2, 2, 2, 3, 3, 3, 3, 3, 4, 5};
    Case result{std::move(target)};
    const Input input = result.target->input;
    result.steps = result.target->default_steps;
    if (input == Input::program) {
        result = program_case(result.target);
        result.schedule = generate_schedule(result, random);
        return result;
    }
    if (input != Input::traces && random.one_in(5)) result.steps = StepSize::memory;
    const MemoryModel drawn = random_memory(*result.target, random);
    if (memory || result.steps == StepSize::memory) result.set_memory(memory.value_or(drawn));
    const bool proposals = input == Input::proposals || input == Input::values;
    result.programs.resize(proposals ? random.pick(proposers) : random.pick(callers));
    (input == Input::calls ? fill_calls : fill_traces)(result, size, random);
    detail::repair(result);
    result.schedule = generate_schedule(result, random);
    return result;
}

}  // namespace confree::check
