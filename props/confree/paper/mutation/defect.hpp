// A seeded bug replaces one named step of an algorithm in lib/, and inherits the rest.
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
