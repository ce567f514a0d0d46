// RapidCheck over cases. Only for_all.cpp includes RapidCheck, which is slow to compile.
#pragma once

#include <gtest/gtest.h>
#include <confree/check/gca_properties.hpp>
#include <confree/check/generate.hpp>

#include <filesystem>
#include <functional>

#include "../cases.hpp"

struct Property {
    std::string name;
    std::function<Case(Random&)> generate;
    std::function<Finding(const Case&)> check;
    double least_premise_share = 0.1;  ///< Fewer cases that put it to the test are a failure.
    int cases = 3000;
    std::filesystem::path folder = "confree-failures";
};

/// A failure is shrunk, and printed as a case file. The seed is 1, unless RC_PARAMS sets that or
/// anything else.
testing::AssertionResult for_all(const Property& property);

std::function<Case(Random&)> cases_of(const std::string& target, const std::string& object = "",
                                      const std::string& mutant = "");

/// A property that the simulator checks. Its premise is that two calls overlapped.
Property simulated(const std::string& property, const std::string& target,
                   const std::string& object = "");
