// The laws of Section 4.1, for each of the three kinds of trace in lib/, against the brute-force
// oracle.
#include <confree/check/brute_force.hpp>
#include <confree/check/library_suite.hpp>
#include <confree/paper/constructions/construction_traces.hpp>

#include "../for_all.hpp"

namespace {

using check::detail::SpelledChain;
using check::detail::SpelledSuffix;

// The constructions need neither of these two, so their traces lack them.
template <class T>
concept Spelled = !std::same_as<T, LetterTrace>;

template <Spelled T>
T concat(const T& x, const T& y) {
    Word word = x.word();
    for (const Letter letter : y.word()) word.push_back(letter);
    return x.with(word);
}

template <Spelled T>
bool comparable(const T& x, const T& y) {
    return is_prefix(x, y) || is_prefix(y, x);
}

template <class T>
std::vector<T> traces_of(const Case& input) {
    if constexpr (Spelled<T>) {
        return T::of(input);
    } else {
        std::vector<T> all;
        all.reserve(input.programs.size());
        for (const Word& word : input.programs)
            all.emplace_back(word, Conflicts{input.alphabet.get()});
        return all;
    }
}

/// Three traces, and the oracle for their alphabet.
template <class T>
struct Three {
    explicit Three(const Case& input) : Three(*input.alphabet, traces_of<T>(input)) {}
    Three(const Alphabet& letters, const std::vector<T>& all)
        : alphabet(letters), x(all[0]), y(all[1 % all.size()]), z(all[2 % all.size()]) {}

    [[nodiscard]] bool same(const T& a, const T& b) const {
        return brute_force::equivalent(alphabet, a.word(), b.word());
    }
    [[nodiscard]] bool same(const std::optional<T>& a, const std::optional<T>& b) const {
        return a && b ? same(*a, *b) : !a && !b;
    }
    static std::optional<T> join(const std::optional<T>& a, const std::optional<T>& b) {
        return a && b ? lub(*a, *b) : std::nullopt;
    }
    [[nodiscard]] bool below(const Word& a, const Word& b) const {
        return brute_force::is_prefix(alphabet, a, b);
    }
    [[nodiscard]] std::set<Word> upper_bounds() const {
        return brute_force::upper_bounds(alphabet, {x.word(), y.word()}, x.size() + y.size());
    }

    const Alphabet& alphabet;
    T x, y, z;
};

struct Law {
    bool premise;
    bool holds;
};

/// `longest` keeps the traces within the reach of the brute force that the law uses.
testing::AssertionResult law_of(const std::string& target, const std::string& name,
                                std::size_t longest, const std::function<Law(const Case&)>& test) {
    Target small = *suite().find(target);
    small.large = {};
    const auto generate = [longest, small = std::make_shared<const Target>(small)](Random& random) {
        Case input = check::generate(small, random);
        input.programs.resize(std::min<std::size_t>(input.programs.size(), 3));
        for (Word& word : input.programs) word.resize(std::min(word.size(), longest));
        return input;
    };
    const auto check = [&](const Case& input) {
        const auto [premise, holds] = test(input);
        return holds ? Finding{premise}
                     : Finding{premise, Violation{name, "The law '" + name + "' fails."}};
    };
    return for_all({name + " of " + target, generate, check, 0.1, 1500});
}

testing::AssertionResult law(const std::string& name, std::size_t longest, const auto& test) {
    auto result =
        law_of("trace", name, longest, [&](const Case& c) { return test(Three<LetterTrace>(c)); });
    if (!result) return result;
    result = law_of("command-trace", name, longest,
                    [&](const Case& c) { return test(Three<SpelledChain>(c)); });
    if (!result) return result;
    return law_of("frontier", name, longest,
                  [&](const Case& c) { return test(Three<SpelledSuffix>(c)); });
}

Law implies(bool premise, bool conclusion) { return {premise, !premise || conclusion}; }

std::ptrdiff_t count(const auto& trace, Letter letter) {
    return std::ranges::count(trace.word(), letter);
}

TEST(TraceLaws, EquivalenceIsAsDefined) {
    EXPECT_TRUE(law("equivalence", 8, [](const auto& t) {
        return Law{t.x.word() != t.y.word() && t.x.size() == t.y.size(),
                   (t.x == t.y) == t.same(t.x, t.y)};
    }));
}

TEST(TraceLaws, PrefixAndComparabilityAreAsDefined) {
    EXPECT_TRUE(law("prefix", 6, [](const auto& t) {
        const bool up = t.below(t.x.word(), t.y.word());
        const bool down = t.below(t.y.word(), t.x.word());
        return Law{up != down, is_prefix(t.x, t.y) == up && comparable(t.x, t.y) == (up || down)};
    }));
}

TEST(TraceLaws, PrefixIsAPartialOrder) {
    EXPECT_TRUE(law("partial-order", 8, [](const auto& t) {
        const bool antisymmetric =
            !(is_prefix(t.x, t.y) && is_prefix(t.y, t.x)) || t.same(t.x, t.y);
        const auto transitive =
            implies(is_prefix(t.x, t.y) && is_prefix(t.y, t.z), is_prefix(t.x, t.z));
        return Law{transitive.premise, is_prefix(t.x, t.x) && antisymmetric && transitive.holds};
    }));
}

TEST(TraceLaws, EquivalenceIsACongruence) {
    EXPECT_TRUE(law("congruence", 8, [](const auto& t) {
        return implies(t.same(t.x, t.y), concat(t.x, t.z) == concat(t.y, t.z) &&
                                             concat(t.z, t.x) == concat(t.z, t.y));
    }));
}

TEST(TraceLaws, ConcatenationCancelsOnBothSides) {
    EXPECT_TRUE(law("cancellation", 8, [](const auto& t) {
        const bool equal = t.same(t.x, t.y);
        return Law{!equal, (concat(t.z, t.x) == concat(t.z, t.y)) == equal &&
                               (concat(t.x, t.z) == concat(t.y, t.z)) == equal &&
                               t.same(residual(t.z, concat(t.z, t.x)), std::optional(t.x))};
    }));
}

TEST(TraceLaws, TheResidualCompletesAPrefix) {
    EXPECT_TRUE(law("residual", 6, [](const auto& t) {
        const auto rest = residual(t.x, t.y);
        return Law{rest.has_value(),
                   rest ? t.same(concat(t.x, *rest), t.y) : !t.below(t.x.word(), t.y.word())};
    }));
}

TEST(TraceLaws, TheGlbIsTheGreatestLowerBound) {
    EXPECT_TRUE(law("glb", 6, [](const auto& t) {
        const Word meet = glb(std::vector{t.x, t.y, t.z})->word();
        const auto bounds =
            brute_force::lower_bounds(t.alphabet, {t.x.word(), t.y.word(), t.z.word()});
        return Law{!meet.empty() && meet.size() < t.x.size(),
                   bounds.contains(meet) && std::ranges::all_of(bounds, [&](const Word& w) {
                       return t.below(w, meet);
                   })};
    }));
}

TEST(TraceLaws, TheLubIsTheLeastUpperBoundAndExistsExactlyIfCompatible) {
    EXPECT_TRUE(law("lub", 3, [](const auto& t) {
        const auto bounds = t.upper_bounds();
        const auto least = lub(t.x, t.y);
        if (compatible(t.x, t.y) == bounds.empty() || least.has_value() == bounds.empty())
            return Law{true, false};
        return Law{
            !comparable(t.x, t.y),
            !least || (t.below(t.x.word(), least->word()) && t.below(t.y.word(), least->word()) &&
                       std::ranges::all_of(
                           bounds, [&](const Word& w) { return t.below(least->word(), w); }))};
    }));
}

TEST(TraceLaws, BoundsAreIdempotent) {
    EXPECT_TRUE(law("idempotence", 8, [](const auto& t) {
        return Law{t.x.size() != 0,
                   t.same(glb(t.x, t.x), t.x) && t.same(lub(t.x, t.x), std::optional(t.x))};
    }));
}

TEST(TraceLaws, BoundsAreCommutative) {
    EXPECT_TRUE(law("commutativity", 8, [](const auto& t) {
        return Law{!comparable(t.x, t.y),
                   t.same(glb(t.x, t.y), glb(t.y, t.x)) && t.same(lub(t.x, t.y), lub(t.y, t.x))};
    }));
}

TEST(TraceLaws, BoundsAreAssociative) {
    EXPECT_TRUE(law("associativity", 8, [](const auto& t) {
        return Law{!comparable(t.x, t.y),
                   t.same(glb(glb(t.x, t.y), t.z), glb(t.x, glb(t.y, t.z))) &&
                       t.same(t.join(lub(t.x, t.y), t.z), t.join(t.x, lub(t.y, t.z)))};
    }));
}

TEST(TraceLaws, BoundsAbsorbEachOther) {
    EXPECT_TRUE(law("absorption", 8, [](const auto& t) {
        const auto upper = lub(t.x, t.y);
        return Law{upper && !(t.x == t.y), t.same(lub(t.x, glb(t.x, t.y)), std::optional(t.x)) &&
                                               (!upper || t.same(glb(t.x, *upper), t.x))};
    }));
}

TEST(TraceLaws, PairwiseCompatibleTracesAreCompatible) {
    EXPECT_TRUE(law("pairwise-compatible", 3, [](const auto& t) {
        const auto all = lub(std::vector{t.x, t.y, t.z});
        const auto extends = [&](const auto& trace) { return t.below(trace.word(), all->word()); };
        return implies(compatible(t.x, t.y) && compatible(t.y, t.z) && compatible(t.x, t.z),
                       all && extends(t.x) && extends(t.y) && extends(t.z));
    }));
}

TEST(TraceLaws, BoundsUseOnlyTheOperationsGiven) {
    EXPECT_TRUE(law("ops", 8, [](const auto& t) {
        bool holds = true;
        const auto lower = glb(t.x, t.y);
        const auto upper = lub(t.x, t.y);
        for (std::size_t letter = 0; letter < t.alphabet.size(); ++letter) {
            const auto op = static_cast<Letter>(letter);
            holds = holds && count(lower, op) <= std::min(count(t.x, op), count(t.y, op)) &&
                    (!upper || count(*upper, op) == std::max(count(t.x, op), count(t.y, op)));
        }
        return Law{upper && !(t.x == t.y), holds};
    }));
}

TEST(TraceLaws, ThePolynomialOracleAgreesWithBruteForce) {
    EXPECT_TRUE(law_of("trace", "oracle", 3, [](const Case& input) {
        const Three<LetterTrace> t(input);
        const Occurrences x(t.alphabet, t.x.word());
        const Occurrences y(t.alphabet, t.y.word());
        const std::array both{&x, &y};
        const auto lower = brute_force::lower_bounds(t.alphabet, {x.word(), y.word()});
        const auto upper = t.upper_bounds();
        const Word meet = Occurrences::glb(both).word();
        const auto least = Occurrences::lub(both);
        return Law{
            !comparable(t.x, t.y),
            x.prefix_of(y) == t.below(x.word(), y.word()) &&
                x.least() == *brute_force::representatives(t.alphabet, x.word()).begin() &&
                lower.contains(meet) &&
                std::ranges::all_of(lower, [&](const Word& w) { return t.below(w, meet); }) &&
                (least ? upper.contains(least->word()) : upper.empty()) &&
                std::ranges::all_of(upper,
                                    [&](const Word& w) { return t.below(least->word(), w); })};
    }));
}

TEST(TraceLaws, EveryOperationAgreesWithThePolynomialOracle) {
    const auto agrees = [](const Case& input) {
        const Execution execution = run(input);
        return execution.violation() ? Finding{true, *execution.violation()}
                                     : Finding{input.programs.size() > 1};
    };
    for (const char* target : {"trace", "command-trace", "frontier"}) {
        EXPECT_TRUE(for_all({target, cases_of(target), agrees}));
    }
}

/// An example object whose operations are letters.
struct Lettered {
    using Op = Letter;
    using Result = std::string;
    Result apply(Op op) {
        return result_of([&] { return machine.apply(model->op(op)); });
    }

    const Model* model;
    Machine machine;
};

/// Each occurrence in the first program gives the result of running that very word, in every trace
/// that `related` makes of it and the last program.
testing::AssertionResult results_survive(
    const std::string& name,
    const std::function<std::set<Word>(const Alphabet&, Word, const Word&)>& related) {
    const auto generate = [](Random& random) {
        Case input = cases_of("relation", random.pick(example_models()).name)(random);
        // Drawn from all operations, since a generated program often repeats a single one.
        for (Word& word : input.programs) {
            word.resize(random.between(2, 4));
            for (Letter& op : word) op = static_cast<Letter>(random.below(input.alphabet->size()));
        }
        return input;
    };
    return for_all(
        {name, generate,
         [&](const Case& input) {
             const Model& model = example_model(input.target->object);
             const Word& word = input.programs.front();
             const auto others = related(*input.alphabet, word, input.programs.back());
             Lettered state{&model, model.initial};
             for (auto op = word.begin(); op != word.end(); ++op) {
                 const auto expected = state.apply(*op);
                 for (const Word& other : others) {
                     const auto given = LetterTrace(other, {input.alphabet.get()})
                                            .response(Lettered{&model, model.initial}, *op,
                                                      std::count(word.begin(), op, *op));
                     if (given != expected)
                         return Finding{true, Violation{name, "A result differs in " +
                                                                  input.alphabet->show(other)}};
                 }
             }
             return Finding{others.size() > 1};
         },
         0.1, 500});
}

TEST(TraceLaws, Lemma41ResultsAreTheSameInEveryRepresentative) {
    EXPECT_TRUE(results_survive(
        "lemma-4-1", [](const Alphabet& alphabet, const Word& word, const Word& /*more*/) {
            return brute_force::representatives(alphabet, word);
        }));
}

TEST(TraceLaws, Lemma42ResultsAreTheSameInEveryExtension) {
    EXPECT_TRUE(
        results_survive("lemma-4-2", [](const Alphabet& alphabet, Word word, const Word& more) {
            word.insert(word.end(), more.begin(), more.end());
            word.resize(std::min<std::size_t>(word.size(), 6));
            return brute_force::representatives(alphabet, word);
        }));
}

}  // namespace
