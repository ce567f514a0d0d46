// Seeded bugs. Each replaces one named step of an algorithm in lib/ and inherits the rest.
#pragma once

#include <confree/check/target.hpp>

#include <string>

namespace confree::mutants {

/// The library's targets, and all their mutants.
check::Suite full_suite();

struct Defect {
    std::string name;
    std::string breaks;  ///< The property that the scoreboard requires to fail.
    std::string summary;
};

/// Adds `variant` as a mutant of the target with its name and object, under the same bounds.
void add(check::Suite& suite, const check::Target& variant, const Defect& defect);

void add_trace_mutants(check::Suite& suite);
void add_snapshot_mutants(check::Suite& suite);
void add_gca_mutants(check::Suite& suite);
void add_weak_mutants(check::Suite& suite);
void add_helping_mutants(check::Suite& suite);
void add_bounded_mutants(check::Suite& suite);

}  // namespace confree::mutants
