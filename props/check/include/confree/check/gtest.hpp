// Properties as GoogleTest tests. A program that includes this links GoogleTest itself.
#pragma once

#include <gtest/gtest.h>
#include <confree/check/relation.hpp>
#include <confree/check/runner.hpp>
#include <confree/check/verify.hpp>

#include <algorithm>
#include <functional>
#include <future>
#include <iostream>
#include <string>
#include <utility>

namespace confree::check {
namespace detail {

inline void register_test(std::string suite, std::string name, std::function<void()> body) {
    struct Test : testing::Test {
        explicit Test(std::function<void()> given) : run(std::move(given)) {}
        void TestBody() override { run(); }
        std::function<void()> run;
    };
    for (auto* word : {&suite, &name}) std::replace(word->begin(), word->end(), '-', '_');
    testing::RegisterTest(suite.c_str(), name.c_str(), nullptr, nullptr, __FILE__, __LINE__,
                          [body = std::move(body)]() -> testing::Test* { return new Test(body); });
}

}  // namespace detail

/// Whether a search from scratch finds nothing. If it does, the message explains the shrunk case.
inline testing::AssertionResult holds(const std::shared_ptr<const Target>& target,
                                      const VerifyOptions& options = {}) {
    const auto failure = verify(target, options);
    return failure ? testing::AssertionFailure() << "\n"
                                                 << failure->report
                   : testing::AssertionSuccess();
}

/// Whether `check_relation` finds nothing. It prints the conflicts that seem needless.
inline testing::AssertionResult relation_holds(const Model& model,
                                               const VerifyOptions& options = {}) {
    const RelationReport found = check_relation(model);
    std::cout << (found.complete
                      ? "Tried all " + std::to_string(found.states) + " reachable states.\n"
                      : "Tried the nearest " + std::to_string(found.states) +
                            " states, and a sample of deeper ones.\n");
    for (const auto& [a, b] : found.never_seen_to_conflict) {
        std::cout << a << " and " << b
                  << " are declared to conflict, but commuted in every state seen.\n";
    }
    if (found.failures.empty()) return testing::AssertionSuccess();
    auto result = testing::AssertionFailure();
    for (const auto& [witness, violation] : found.failures)
        result << "\n" << explain(witness, violation, options).report;
    return result;
}

/// Registers a test `TARGET_OBJECT.PROPERTY` for each property of each target that is no mutant.
/// Call it before RUN_ALL_TESTS.
inline void register_tests(const Suite& suite, const VerifyOptions& options = {}) {
    for (const auto& target : suite.targets()) {
        if (!target->mutant.empty()) continue;
        const std::string name =
            target->name + (target->object.empty() ? "" : "_" + target->object);
        if (target->relation_of) {
            detail::register_test(name, "is_right", [=] {
                EXPECT_TRUE(relation_holds(*target->relation_of, options));
            });
            continue;
        }
        // One search that finds nothing at all speaks for every property.
        const auto clean = std::async(std::launch::deferred, [=] {
                               catch_faults();
                               return !hunt(target, options.search).failure;
                           }).share();
        auto properties = target->properties;
        properties.insert(properties.end(), {"exception", "data-race"});
        for (const auto& property : properties) {
            VerifyOptions one = options;
            one.search.property = property;
            const bool promise = property != "exception" && property != "data-race";
            detail::register_test(name, promise ? property : "no_" + property, [=] {
                EXPECT_TRUE(clean.get() ? testing::AssertionSuccess() : holds(target, one));
            });
        }
    }
}

}  // namespace confree::check
