// The GoogleTest tests of one target.
#pragma once

#include <fnmatch.h>
#include <gtest/gtest.h>
#include <confree/check/base/random.hpp>
#include <confree/check/cases/conditions.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/cases/subject.hpp>

#include <algorithm>
#include <functional>
#include <iostream>
#include <map>
#include <optional>
#include <set>
#include <sstream>
#include <string>
#include <utility>

#include "shared_searches.hpp"

namespace confree::check::detail {

inline testing::TestInfo* register_test(std::string suite, std::string name,
                                        std::function<void()> body) {
    struct Test : testing::Test {
        explicit Test(std::function<void()> given) : run(std::move(given)) {}
        void TestBody() override { run(); }
        std::function<void()> run;
    };
    for (auto* word : {&suite, &name}) std::replace(word->begin(), word->end(), '-', '_');
    return testing::RegisterTest(
        suite.c_str(), name.c_str(), nullptr, nullptr, __FILE__, __LINE__,
        [body = std::move(body)]() -> testing::Test* { return new Test(body); });
}

/// Whether the part of --gtest_filter after `-` names the test.
inline bool is_excluded(const testing::TestInfo& test) {
    const std::string filter = testing::GTEST_FLAG(filter);
    const auto dash = filter.find('-');
    std::istringstream patterns(dash == std::string::npos ? "" : filter.substr(dash + 1));
    const std::string name = std::string(test.test_suite_name()) + "." + test.name();
    for (std::string pattern; std::getline(patterns, pattern, ':');) {
        if (fnmatch(pattern.c_str(), name.c_str(), 0) == 0) return true;
    }
    return false;
}

/// GoogleTest owns it. At the end it fails the program for what no test that ran has reported.
class TargetTests final : public testing::Environment {
public:
    static void add(const std::string& suite, std::shared_ptr<const Target> target,
                    VerifyOptions options) {
        auto* tests = new TargetTests(std::move(target), std::move(options));
        testing::AddGlobalTestEnvironment(tests);
        testing::UnitTest::GetInstance()->listeners().Append(new Repetitions(*tests));
        for (const std::string& property : tests->properties()) {
            const bool fault = has_trait(property, Property::names_a_fault);
            tests->tests_[property] = register_test(suite, (fault ? "no_" : "") + property,
                                                    [=] { tests->test(property); });
        }
    }

    void TearDown() override {
        for (const std::string& report : std::exchange(unreported_, {})) {
            ADD_FAILURE() << "A search saw this failure, and no test that ran is about it.\n"
                          << report;
        }
    }

private:
    using Kind = SharedSearches::Answer::Kind;

    /// Each iteration of --gtest_repeat searches anew.
    struct Repetitions : testing::EmptyTestEventListener {
        explicit Repetitions(TargetTests& given) : tests(given) {}
        void OnTestIterationStart(const testing::UnitTest& /*unit*/, int iteration) override {
            tests.begin(testing::GTEST_FLAG(random_seed) + iteration);
        }
        TargetTests& tests;
    };

    TargetTests(std::shared_ptr<const Target> target, VerifyOptions options)
        : target_(std::move(target)), options_(std::move(options)) {}

    [[nodiscard]] std::vector<std::string> properties() const {
        auto names = always_checked(*target_);
        // A case without a schedule is run only once.
        if (!subject_of(*target_).syntax.schedule) std::erase(names, builtin::determinism);
        names.emplace_back(was_tested);
        return names;
    }

    void begin(int seed) {
        VerifyOptions options = options_;
        if (seed != 0) options.search.seed = mix(options.search.seed, seed);
        searches_.emplace(target_, std::move(options));
        mentioned_.clear();
        seed_ = seed;
    }

    [[nodiscard]] bool runs(const std::string& property) const {
        const auto test = tests_.find(property);
        return test != tests_.end() && test->second->should_run();
    }

    void test(const std::string& property) {
        const auto [kind, text, cause] = searches_->answer(property);
        mention_others();
        if (kind == Kind::holds) return;
        // Most code has no plain data to race on, so that is said, and held against nobody.
        if (kind == Kind::prevented ? runs(cause)
                                    : kind == Kind::untested && property == builtin::data_race) {
            GTEST_SKIP() << text;
        }
        ADD_FAILURE() << text
                      << (seed_ == 0
                              ? ""
                              : "Search again: --gtest_random_seed=" + std::to_string(seed_));
    }

    /// A filter may waive a progress condition, or exclude a test by name. It hides nothing else.
    void mention_others() {
        for (const Violation& seen : searches_->violations()) {
            if (runs(seen.property) || !mentioned_.insert(seen.property).second) continue;
            const auto test = tests_.find(seen.property);
            const bool progress = seen.property == builtin::obstruction_freedom ||
                                  is_progress_condition(seen.property);
            if (test != tests_.end() && (progress || is_excluded(*test->second))) {
                std::cout << "The filter leaves out " << test->second->name()
                          << ", which would fail: " << seen.witness << "\n";
            } else {
                unreported_.push_back(searches_->answer(seen.property).text);
            }
        }
    }

    std::shared_ptr<const Target> target_;
    VerifyOptions options_;
    std::map<std::string, const testing::TestInfo*> tests_;
    std::optional<SharedSearches> searches_;
    int seed_ = 0;
    std::set<std::string> mentioned_;
    std::vector<std::string> unreported_;
};

}  // namespace confree::check::detail
