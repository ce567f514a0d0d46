#include "for_all.hpp"

#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>
#include <confree/check/report.hpp>
#include <confree/check/shrink.hpp>
#include <confree/check/text_file.hpp>

#include <cstdlib>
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

/// The user's RC_PARAMS, over a fixed seed and the property's own number of cases.
rc::detail::Configuration configuration(const Property& property) {
    rc::detail::Configuration ours;
    ours.testParams.seed = 1;
    ours.testParams.maxSuccess = property.cases;
    const char* theirs = std::getenv("RC_PARAMS");
    return rc::detail::configFromString(theirs != nullptr ? theirs : "", ours);
}

/// Tells the properties of one program apart, in RapidCheck's line that reproduces a failure.
std::string identity(const Property& property) {
    const auto& test = *testing::UnitTest::GetInstance()->current_test_info();
    return std::string(test.test_suite_name()) + "." + test.name() + "/" + property.name;
}

Finding finding_of(const Property& property, const Case& input) {
    try {
        return property.check(input);
    } catch (const std::exception& thrown) {
        return {true, Violation{"exception", std::string("The check threw: ") + thrown.what()}};
    }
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
    std::string broken;
    auto settings = configuration(property);
    // With a failure to reproduce, RapidCheck would run no case of any other property.
    const std::string id = identity(property);
    const bool reproducing = settings.reproduce.contains(id);
    if (!reproducing) settings.reproduce.clear();
    rc::detail::TestListenerAdapter quiet;
    const auto result = rc::detail::checkTestable(
        [&] {
            const Case input = *cases;
            const Finding finding = finding_of(property, input);
            premises += finding.premise_held ? 1 : 0;
            RC_TAG(relation_of_inputs(input), finding.premise_held ? "premise held" : "vacuous");
            if (!finding.violation) return;
            broken = finding.violation->property;
            smallest = failure_file(input, *finding.violation);
            RC_FAIL("Violated " + broken + ": " + finding.violation->witness);
        },
        rc::detail::TestMetadata{id, property.name}, settings.testParams, quiet,
        settings.reproduce);

    std::ostringstream message;
    rc::detail::printResultMessage(result, message);
    if (rc::detail::FailureResult failure; result.match(failure)) {
        rc::detail::Configuration again;
        again.reproduce[id] = failure.reproduce;
        message << "\nIn RapidCheck: RC_PARAMS=\"" << rc::detail::configToMinimalString(again)
                << '"';
    }
    if (!result.is<rc::detail::SuccessResult>()) {
        if (smallest.empty()) return testing::AssertionFailure() << message.str();
        const auto [file, excuse] =
            check::detail::try_to_save(property.folder, broken, "case", smallest);
        return testing::AssertionFailure()
               << message.str() << "\n"
               << (file.empty() ? excuse : "Reproduce: confree replay " + shell_word(file));
    }
    std::cout << property.name << ": " << message.str() << "\n";
    // A share says little of a few cases, but a premise that never held has tested nothing.
    const int tried = settings.testParams.maxSuccess;
    const double least = tried < 200 ? 1 : property.least_premise_share * tried;
    if (reproducing || premises >= least) return testing::AssertionSuccess();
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
            for (const auto* name :
                 {"exception", "hang", "obstruction-freedom", property.c_str()}) {
                if (const auto* found = execution.violation(name)) finding.violation = *found;
            }
            return finding;
        },
        0.3};
}
