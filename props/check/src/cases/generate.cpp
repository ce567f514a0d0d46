#include <confree/check/generate.hpp>

#include <algorithm>
#include <array>

#include "edits.hpp"

namespace confree::check {
namespace {

using Input = Target::Input;

Bounds bounds_of(const Case& input) {
    const auto& bounds = input.target->bounds;
    return bounds ? bounds(input.programs.size(), input.steps) : Bounds{};
}

std::shared_ptr<const Alphabet> random_alphabet(Input input, Random& random) {
    std::vector<std::string> names(random.between(1, 3) + random.below(4));
    for (std::size_t i = 0; i < names.size(); ++i) names[i] = static_cast<char>('a' + i);
    auto alphabet = std::make_shared<Alphabet>(std::move(names));
    const std::size_t density = random.below(5);
    for (std::size_t a = 0; a < alphabet->size(); ++a) {
        for (std::size_t b = 0; b < a; ++b) {
            alphabet->set_conflict(static_cast<Letter>(a), static_cast<Letter>(b),
                                   random.below(4) < density);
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
    for (std::size_t swaps = word.size() < 2 ? 0 : word.size() * word.size(); swaps > 0; --swaps) {
        const std::size_t at = random.below(word.size() - 1);
        if (!alphabet.conflicts(word[at], word[at + 1])) std::swap(word[at], word[at + 1]);
    }
    return word;
}

void random_traces(Case& input, Random& random) {
    enum Family { equal, compatible, parting, one_stray, unrelated, families };
    const Alphabet& alphabet = *input.alphabet;
    const auto family = random.below(families + 1) % families;
    Word base;
    append_random(base, random.scaled(family == parting ? 3 : 8), alphabet, random);
    for (Word& word : input.programs) {
        if (family != unrelated) word = shuffled(base, alphabet, random);
        if (family == compatible || family == one_stray) word.resize(random.below(word.size() + 1));
        if (family == parting || family == unrelated)
            append_random(word, random.below(4), alphabet, random);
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
    const std::size_t enough = std::min<std::size_t>(2 * bounds_of(input).contended_rounds, 400);
    const Letter op = random.pick(menu);
    for (Word& program : input.programs) {
        if (random.one_in(4)) continue;
        program.resize(std::min(program.size(), random.below(3)));
        program.insert(program.end(), random.between(enough / 2, enough), op);
    }
}

}  // namespace

Schedule generate_schedule(const Case& input, Random& random) {
    if (input.target->input == Input::traces) return {};
    const std::size_t n = input.programs.size();
    const bool calls = input.target->input == Input::calls;
    const std::size_t call_steps = std::clamp<std::size_t>(bounds_of(input).round_steps, 4, 64);
    const std::size_t length = call_steps * (calls ? 2 * input.operations() : 2 * n);
    const std::size_t longest_burst = random.scaled(3 * call_steps);
    const std::size_t crash_odds = random.one_in(3) ? 1 + length / longest_burst / 2 : 0;

    constexpr std::size_t most_segments = 64;
    Schedule schedule;
    for (std::size_t steps = 0, i = 0; steps < length && i < most_segments; ++i) {
        const auto process = static_cast<std::uint8_t>(random.below(n));
        const auto burst = static_cast<std::uint32_t>(random.between(1, longest_burst));
        extend(schedule, {process}, burst);
        steps += burst;
        if (crash_odds != 0 && random.one_in(crash_odds))
            extend(schedule, {process, Move::Kind::crash});
        if (input.store_buffers && random.one_in(2)) {
            const auto owner = static_cast<std::uint8_t>(random.below(n));
            extend(schedule, {owner, Move::Kind::flush},
                   static_cast<std::uint32_t>(random.scaled(4)));
        }
    }
    return schedule;
}

Case generate(std::shared_ptr<const Target> target, Random& random) {
    static constexpr std::array<std::size_t, 16> proposers{1, 2, 2, 2, 2, 3, 3, 3,
                                                           3, 3, 4, 4, 5, 6, 7, 8};
    static constexpr std::array<std::size_t, 12> callers{1, 2, 2, 2, 2, 3, 3, 3, 3, 3, 4, 5};
    Case result{std::move(target)};
    const Input input = result.target->input;
    result.steps = result.target->default_steps;
    if (input != Input::traces && random.one_in(5)) result.steps = StepSize::memory;
    result.store_buffers = result.target->store_buffers && random.one_in(2);
    if (input == Input::calls) {
        result.programs.resize(random.pick(callers));
        result.alphabet = result.target->operations;
        random_calls(result, random);
    } else {
        result.programs.resize(input == Input::traces ? random.pick(callers)
                                                      : random.pick(proposers));
        result.alphabet = random_alphabet(input, random);
        random_traces(result, random);
    }
    detail::repair(result);
    result.schedule = generate_schedule(result, random);
    return result;
}

}  // namespace confree::check
