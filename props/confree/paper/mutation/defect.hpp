// How a seeded bug joins a suite. The bug is either a `Steps` type that replaces one step of an
// algorithm in lib/, or a substitution in a copy of lib/; see substitutions.cmake.
#pragma once

#include <confree/check/cases/target.hpp>

#include <string>

namespace confree::mutants {

struct Defect {
    std::string name;
    std::string breaks;  ///< The property that the scoreboard requires to fail.
    std::string summary;
};

/// Adds `variant` as a mutant of the target with its name and object, under the same bounds.
void add(check::Suite& suite, const check::Target& variant, const Defect& defect);

}  // namespace confree::mutants
