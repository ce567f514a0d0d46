#include "trace_target.hpp"

#include <fmt/format.h>
#include <confree/check/simulator/containment/guarded.hpp>

#include <algorithm>
#include <array>

#include "drawing.hpp"
#include "occurrences.hpp"

namespace confree::check::detail {
namespace {

/// Compares the answers about some traces with the oracle's.
class Judge {
public:
    Judge(const Alphabet& alphabet, Occurrences::Family traces, Violations& violations)
        : alphabet_(alphabet), traces_(traces), violations_(violations) {}

    void bounds(const Word& glb, const std::optional<Word>& lub, bool compatible) {
        same("glb", "the GLB", glb, Occurrences::glb(traces_));
        const auto join = Occurrences::lub(traces_);
        same("lub", "the LUB", lub, join);
        same("compatible", "compatibility", compatible, join.has_value());
    }

    void pair(const PairAnswers& given) {
        const Occurrences& x = *traces_[0];
        const Occurrences& y = *traces_[1];
        bounds(given.glb, given.lub, given.compatible);
        same("equivalence", "equivalence", given.equivalent, x == y);
        same("prefix", "the prefix test", given.prefix, x.prefix_of(y));
        if (given.concatenation) {
            same("prefix", "comparability", *given.comparable, x.prefix_of(y) || y.prefix_of(x));
            same("concatenation", "the concatenation", *given.concatenation,
                 Occurrences(alphabet_, followed_by(x.word(), y.word())));
        }
        same("residual", "the first followed by the residual",
             given.residual ? std::optional(followed_by(x.word(), *given.residual)) : std::nullopt,
             x.prefix_of(y) ? std::optional(y) : std::nullopt);
        if (!given.ops) return;

        std::size_t listed = 0;
        for (const auto& [letter, count] : *given.ops) {
            same("ops", "a multiplicity in the first", count, x.count(letter));
            listed += count;
        }
        same("ops", "the size of the first's multiset", listed, x.word().size());
        if (x.word().empty() || !given.concatenation) return;
        const Letter last = x.word().back();
        same("response", "ret* of the first's last operation, in the concatenation,",
             given.last_response.value_or(SIZE_MAX), x.past(last, x.count(last) - 1));
    }

private:
    static Word followed_by(Word front, const Word& back) {
        front.insert(front.end(), back.begin(), back.end());
        return front;
    }

    void same(const char* property, const char* what, std::integral auto given,
              std::integral auto expected) {
        if (given != expected)
            fail(property, what, fmt::format("{}", given), fmt::format("{}", expected));
    }

    void same(const char* property, const char* what, const Word& given,
              const Occurrences& expected) {
        if (given == expected.word() || Occurrences(alphabet_, given) == expected) return;
        fail(property, what, alphabet_.show(given), alphabet_.show(expected.least()),
             {draw("computed", given, alphabet_), draw("expected", expected.least(), alphabet_)});
    }

    void same(const char* property, const char* what, const std::optional<Word>& given,
              const std::optional<Occurrences>& expected) {
        if (given && expected) {
            same(property, what, *given, *expected);
        } else if (given || expected) {
            fail(property, what, given ? alphabet_.show(*given) : "none",
                 expected ? alphabet_.show(expected->least()) : "none");
        }
    }

    void fail(const char* property, const char* what, const std::string& given,
              const std::string& expected, const std::vector<Drawing>& drawings = {}) {
        Violation violation{property};
        std::string operands;
        for (const Occurrences* trace : traces_) {
            operands += (operands.empty() ? "" : " and ") + alphabet_.show(trace->word());
            violation.traces.push_back(draw("operand", trace->word(), alphabet_));
        }
        violation.traces.insert(violation.traces.end(), drawings.begin(), drawings.end());
        violation.witness = fmt::format("For {}, {} came out as {} and should be {}.", operands,
                                        what, given, expected);
        report(violations_, std::move(violation));
    }

    const Alphabet& alphabet_;
    Occurrences::Family traces_;
    Violations& violations_;
};

class TraceProgram final : public Program {
public:
    TraceProgram(const Case& input, TraceAnswers (*answer)(const Case&))
        : case_(input), answer_(answer) {}

    void start() override {}
    void call(std::size_t /*process*/, std::size_t /*index*/) override {}

    void judge(Execution& execution) override {
        TraceAnswers answers;
        if (!guarded("A trace operation", execution, [&] { answers = answer_(case_); })) return;
        execution.bounds = answers.bounds;
        compare(answers, execution.violations);
    }

private:
    void compare(const TraceAnswers& answers, Violations& violations) const {
        const Alphabet& alphabet = *case_.alphabet;
        std::vector<Occurrences> traces;
        std::vector<const Occurrences*> all;
        traces.reserve(case_.programs.size());
        all.reserve(case_.programs.size());
        for (const Word& word : case_.programs) all.push_back(&traces.emplace_back(alphabet, word));
        for (std::size_t i = 0; i < all.size(); ++i) {
            const std::array two{all[i], all[(i + 1) % all.size()]};
            Judge(alphabet, two, violations).pair(answers.pairs[i]);
        }
        Judge(alphabet, all, violations)
            .bounds(answers.bounds.glb, answers.bounds.lub, answers.compatible);
    }

    const Case& case_;
    TraceAnswers (*answer_)(const Case&);
};

}  // namespace

std::size_t PastCounter::apply(Op op) {
    std::size_t past = 0;
    bool known = false;
    for (auto& [letter, count] : applied) {
        if (letter == op || alphabet->conflicts(letter, op)) past += count;
        if (letter != op) continue;
        ++count;
        known = true;
    }
    if (!known) applied.emplace_back(op, 1);
    return past;
}

Target trace_target(std::string name, TraceAnswers (*answer)(const Case&)) {
    return {
        .name = std::move(name),
        .input = Target::Input::traces,
        .properties = {"equivalence", "prefix", "concatenation", "residual", "glb", "compatible",
                       "lub", "ops", "response"},
        .bind =
            [answer](const Case& input) { return std::make_unique<TraceProgram>(input, answer); },
        .large = {.processes = 20, .operations = 96, .odds = 12}};
}

}  // namespace confree::check::detail
