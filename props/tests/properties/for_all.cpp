#include "for_all.hpp"

#include <rapidcheck.h>
#include <confree/check/shrink.hpp>
#include <confree/check/text_file.hpp>

#include <sstream>

namespace confree::check {

// RapidCheck looks this name up.
void showValue(const Case& input, std::ostream& out) { out << to_text(input); }

}  // namespace confree::check

namespace {

std::string relation_of_inputs(const Case& input) {
    if (input.target->input == Target::Input::calls) return input.target->name;
    std::vector<Occurrences> traces;
    std::vector<const Occurrences*> family;
    traces.reserve(input.programs.size());
    family.reserve(input.programs.size());
    for (const Word& word : input.programs)
        family.push_back(&traces.emplace_back(*input.alphabet, word));
    if (!Occurrences::lub(family)) return "incompatible";
    bool equal = true;
    for (const auto& x : traces) {
        for (const auto& y : traces) {
            if (!x.prefix_of(y) && !y.prefix_of(x)) return "compatible, incomparable";
            equal = equal && x == y;
        }
    }
    return equal ? "equal" : "comparable";
}

}  // namespace

testing::AssertionResult for_all(const Property& property) {
    const auto seeds =
        rc::gen::noShrink(rc::gen::resize(rc::kNominalSize, rc::gen::arbitrary<std::uint64_t>()));
    const auto cases = rc::gen::shrink(
        rc::gen::map(seeds,
                     [&](std::uint64_t seed) {
                         Random random(seed);
                         return property.generate(random);
                     }),
        [](const Case& input) { return rc::seq::fromContainer(simplifications(input)); });

    int premises = 0;
    std::string smallest;
    auto parameters = rc::detail::configuration().testParams;
    parameters.maxSuccess = std::max(parameters.maxSuccess, property.cases);
    const auto result = rc::detail::checkTestable(
        [&] {
            const Case input = *cases;
            const Finding finding = property.check(input);
            premises += finding.premise_held ? 1 : 0;
            RC_TAG(relation_of_inputs(input), finding.premise_held ? "premise held" : "vacuous");
            if (!finding.violation) return;
            smallest = to_text(input);
            RC_FAIL(finding.violation->witness);
        },
        rc::detail::TestMetadata{property.name, property.name}, parameters);

    std::ostringstream message;
    rc::detail::printResultMessage(result, message);
    if (!result.is<rc::detail::SuccessResult>()) {
        const auto file = save_failure("confree-failures", property.name, "case", smallest);
        return testing::AssertionFailure()
               << message.str() << "\nReproduce: confree replay " << shell_word(file);
    }
    std::cout << property.name << ": " << message.str() << "\n";
    if (premises >= property.least_premise_share * parameters.maxSuccess)
        return testing::AssertionSuccess();
    return testing::AssertionFailure() << "The premise held in only " << premises << " cases.";
}

std::function<Case(Random&)> cases_of(const std::string& target, const std::string& object,
                                      const std::string& mutant) {
    return [found = suite().find(target, object, mutant)](Random& random) {
        return generate(found, random);
    };
}

Property simulated(const std::string& property, const std::string& target,
                   const std::string& object) {
    return {
        property, cases_of(target, object),
        [property](const Case& input) {
            const Execution execution = run(input);
            const auto overlap = [](const auto& a, const auto& b) { return b.first < a.last; };
            const auto& calls = execution.calls;
            Finding finding{std::adjacent_find(calls.begin(), calls.end(), overlap) != calls.end()};
            // A run that threw or never ended says nothing good about any property.
            for (const auto* name : {"exception", "obstruction-freedom", property.c_str()}) {
                if (const auto* found = execution.violation(name)) finding.violation = *found;
            }
            return finding;
        },
        0.3};
}
