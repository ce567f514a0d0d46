// The target for the trace operations: every answer is compared with the oracle's.
#pragma once

#include <confree/check/cases/target.hpp>

#include <concepts>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "letter_trace.hpp"

namespace confree::check {
namespace detail {

/// An object in which an operation returns how many earlier ones are equal to it or conflict with
/// it. Equivalent words give each occurrence the same result, so it can test a trace's `response`.
struct PastCounter {
    using Op = Letter;
    using Result = std::size_t;

    Result apply(Op op);

    const Alphabet* alphabet;
    std::vector<std::pair<Letter, std::size_t>> applied;
};

/// What the code under test says of the traces x and y.
struct PairAnswers {
    bool equivalent, prefix, compatible;
    std::optional<Word> residual;
    Word glb;
    std::optional<Word> lub;
    // The remaining answers are empty if the type of trace lacks that operation.
    /// Each operation of x, with how often it occurs.
    std::optional<std::vector<std::pair<Letter, std::size_t>>> ops;
    std::optional<bool> comparable;
    std::optional<Word> concatenation;
    std::optional<std::size_t> last_response;  ///< The response of x's last operation in x·y.
};

struct TraceAnswers {
    TraceBounds bounds;
    bool compatible = false;
    /// For each trace and the next one; the last is paired with the first.
    std::vector<PairAnswers> pairs;
};

template <class T>
std::optional<Word> word_of(const std::optional<T>& trace) {
    return trace ? std::optional(trace->word()) : std::nullopt;
}

template <class T>
PairAnswers answer_pair(const T& x, const T& y) {
    PairAnswers answers{x == y,           is_prefix(x, y),
                        compatible(x, y), word_of(residual(x, y)),
                        glb(x, y).word(), word_of(lub(x, y))};
    if constexpr (requires { x.ops(); }) answers.ops = x.ops();
    if constexpr (requires { concat(x, y); }) {
        const T both = concat(x, y);
        answers.comparable = comparable(x, y);
        answers.concatenation = both.word();
        for (const auto& [letter, count] : answers.ops.value()) {
            if (letter != x.word().back()) continue;
            answers.last_response =
                both.response(PastCounter{x.relation().alphabet}, letter, count - 1);
        }
    }
    return answers;
}

template <class T>
TraceAnswers answer_all(const std::vector<T>& traces) {
    using confree::compatible, confree::glb, confree::lub;
    TraceAnswers answers{{glb(traces).value().word(), word_of(lub(traces))}, compatible(traces)};
    answers.pairs.reserve(traces.size());
    for (std::size_t i = 0; i < traces.size(); ++i) {
        answers.pairs.push_back(answer_pair(traces[i], traces[(i + 1) % traces.size()]));
    }
    return answers;
}

Target trace_target(std::string name, TraceAnswers (*answer)(const Case&));

}  // namespace detail

/// `T` has the interface of LetterTrace.
template <TraceLike T>
requires std::constructible_from<T, Word, Conflicts> Target trace_target(const std::string& name) {
    return detail::trace_target(name, [](const Case& input) {
        std::vector<T> traces;
        traces.reserve(input.programs.size());
        for (const Word& word : input.programs) {
            traces.emplace_back(word, Conflicts{input.alphabet.get()});
        }
        return detail::answer_all(traces);
    });
}

}  // namespace confree::check
