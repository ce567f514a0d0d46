#include "trace_generator.hpp"

#include <confree/check/cases/subject.hpp>
#include <confree/check/cases/target.hpp>

#include <algorithm>

namespace confree::check::detail {
namespace {

std::shared_ptr<const Alphabet> random_alphabet(const Syntax& syntax, bool large, Random& random) {
    constexpr std::size_t most_names = 40;
    std::vector<std::string> names(large ? large_size_up_to(most_names, random)
                                         : random.between(1, 3));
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
    if (!syntax.conflicts) alphabet->set_all_conflicts();
    return alphabet;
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

}  // namespace

void fill_traces(Case& input, CaseSize size, Random& random) {
    const LargeCases& large = input.target->large;
    if (size == CaseSize::many_processes)
        input.programs.resize(large_size_up_to(large.processes, random));
    const bool long_traces = size == CaseSize::many_operations;
    const bool many_names =
        size != CaseSize::small && random.one_in(long_traces ? 4 : 2) != long_traces;
    input.alphabet = random_alphabet(subject_of(input).syntax, many_names, random);
    random_traces(input, long_traces ? large_size_up_to(large.operations, random) : 0, random);
}

}  // namespace confree::check::detail
