// Properties as GoogleTest tests. A program that includes this links GoogleTest itself.
#pragma once

#include <gtest/gtest.h>
#include <confree/check/harness/objects/relation.hpp>
#include <confree/check/simulator/runner.hpp>

#include <iostream>
#include <string>
#include <utility>

#include "target_tests.hpp"
#include "verify.hpp"

namespace confree::check {

/// Whether a search from scratch finds nothing, and could have. If not, the message explains the
/// shrunk case, or the doubt.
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
    catch_faults();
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
        } else {
            detail::TargetTests::add(name, target, options);
        }
    }
}

}  // namespace confree::check
