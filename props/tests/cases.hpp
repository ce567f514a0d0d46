// Short ways for tests to get at cases.
#pragma once

#include <confree/check/explore.hpp>
#include <confree/check/runner.hpp>
#include <confree/paper/suite/mutants.hpp>

#include <string>
#include <vector>

using namespace confree;
using namespace confree::check;
using Names = std::vector<std::string>;

inline const Suite& suite() {
    static const Suite all = mutants::full_suite();
    return all;
}

/// A case without its first line.
inline Case parse(const std::string& text, const Suite& known = suite()) {
    return parse_case("confree 1\n" + text, known);
}

inline Names violated(const Violations& violations) {
    Names names;
    for (const auto& found : violations) names.push_back(found.property);
    return names;
}

inline Names violated(const Case& input) { return violated(run(input).violations); }

inline Exploration exhaust(const Case& input, std::size_t crashes = 0,
                           Strategy strategy = Strategy::exhaustive) {
    return explore(input, {.strategy = strategy, .runs = 3'000'000, .crashes = crashes});
}
