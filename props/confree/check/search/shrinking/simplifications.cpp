#include "simplifications.hpp"

#include <confree/check/cases/edits.hpp>
#include <confree/check/cases/subject.hpp>
#include <confree/check/cases/target.hpp>

#include <algorithm>
#include <set>

namespace confree::check {
namespace detail {
namespace {

std::set<Letter> used_letters(const Case& input) {
    std::set<Letter> used;
    for (const Word& word : input.programs) used.insert(word.begin(), word.end());
    return used;
}

}  // namespace

std::vector<Span> halving_spans(std::size_t size) {
    std::vector<Span> spans;
    for (std::size_t length = size; length > 0; length = length == 1 ? 0 : (length + 1) / 2) {
        for (std::size_t end = size; end > 0; end -= std::min(end, length)) {
            spans.push_back({end - std::min(end, length), end});
        }
    }
    return spans;
}

std::vector<std::pair<Letter, Letter>> used_conflicts(const Case& input) {
    std::vector<std::pair<Letter, Letter>> pairs;
    if (!subject_of(input).syntax.conflicts) return pairs;
    const auto used = used_letters(input);
    for (auto a = used.begin(); a != used.end(); ++a) {
        for (auto b = std::next(a); b != used.end(); ++b) {
            if (input.alphabet->conflicts(*a, *b)) pairs.emplace_back(*a, *b);
        }
    }
    return pairs;
}

std::vector<Cut> cuts(const Case& input) {
    std::vector<Cut> all;
    const std::size_t n = input.programs.size();
    for (std::size_t p = n; n > 1 && p-- > 0;) all.push_back({Cut::Kind::process, p});
    // The case of a program keeps the memory model that was asked for.
    if (!subject_of(input).syntax.has_words()) return all;
    if (input.memory() != MemoryModel::sequential) all.push_back({Cut::Kind::weak_memory});
    if (input.steps != input.target->default_steps) all.push_back({Cut::Kind::step_size});
    if (subject_of(input).syntax.single_name) return all;

    const auto first_operations = static_cast<std::ptrdiff_t>(all.size());
    for (std::size_t p = 0; p < n; ++p) {
        for (const Span span : halving_spans(input.programs[p].size())) {
            all.push_back({Cut::Kind::operations, p, span});
        }
    }
    std::stable_sort(all.begin() + first_operations, all.end(), [](const Cut& a, const Cut& b) {
        return a.span.end - a.span.first > b.span.end - b.span.first;
    });
    if (!subject_of(input).syntax.conflicts) return all;
    for (const Letter letter : used_letters(input)) all.push_back({Cut::Kind::letter, letter});
    for (const Span span : halving_spans(used_conflicts(input).size())) {
        all.push_back({Cut::Kind::conflicts, 0, span});
    }
    return all;
}

Case applied(Case input, const Cut& cut) {
    switch (cut.kind) {
        case Cut::Kind::process: remove_process(input, cut.index); break;
        case Cut::Kind::weak_memory: input.set_memory(MemoryModel::sequential); break;
        case Cut::Kind::step_size: input.steps = input.target->default_steps; break;
        case Cut::Kind::operations: erase_span(input.programs[cut.index], cut.span); break;
        case Cut::Kind::letter:
            for (Word& word : input.programs) {
                const auto first = std::find(word.begin(), word.end(), cut.index);
                if (first != word.end()) word.erase(first);
            }
            break;
        case Cut::Kind::conflicts: {
            const auto pairs = used_conflicts(input);
            Alphabet& alphabet = own_alphabet(input);
            for (std::size_t i = cut.span.first; i < cut.span.end; ++i) {
                alphabet.set_conflict(pairs[i].first, pairs[i].second, false);
            }
        }
    }
    repair(input);
    return input;
}

namespace {

/// The smaller cases, each made only if it is asked for.
class Simplifications {
public:
    explicit Simplifications(const Case& input)
        : input_(input), cuts_(cuts(input)), spans_(halving_spans(input.schedule.size())) {
        for (std::size_t i = 0; i < input.schedule.size(); ++i) {
            if (input.schedule[i].count > 1) bursts_.push_back(i);
            if (input.schedule[i].move.weak()) weak_.push_back(i);
        }
    }

    [[nodiscard]] std::size_t size() const {
        return cuts_.size() + spans_.size() + weak_.size() + bursts_.size();
    }

    Case operator[](std::size_t index) const {
        if (index < cuts_.size()) return applied(input_, cuts_[index]);
        index -= cuts_.size();
        Case smaller = input_;
        if (index < spans_.size()) {
            erase_span(smaller.schedule, spans_[index]);
            smaller.schedule = joined(smaller.schedule);
        } else if (index - spans_.size() < weak_.size()) {
            smaller.schedule[weak_[index - spans_.size()]].move.choice = 0;
            smaller.schedule = joined(smaller.schedule);
        } else {
            --smaller.schedule[bursts_[index - spans_.size() - weak_.size()]].count;
        }
        return smaller;
    }

private:
    const Case& input_;
    std::vector<Cut> cuts_;
    std::vector<Span> spans_;
    std::vector<std::size_t> weak_;
    std::vector<std::size_t> bursts_;
};

}  // namespace

bool simplify(Case& input, Random& random) {
    const Simplifications all(input);
    if (all.size() != 0) input = all[random.below(all.size())];
    return all.size() != 0;
}

}  // namespace detail

std::vector<Case> simplifications(const Case& input) {
    const detail::Simplifications all(input);
    std::vector<Case> smaller;
    smaller.reserve(all.size());
    for (std::size_t i = 0; i < all.size(); ++i) smaller.push_back(all[i]);
    return smaller;
}

}  // namespace confree::check
