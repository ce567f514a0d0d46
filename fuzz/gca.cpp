// Fuzzes Generalized Commit-Adopt (Algorithm 2), and classic commit-adopt.
#include <confree/check/fuzz.hpp>
#include <confree/paper/suite/mutants.hpp>

CONFREE_FUZZ_TARGET(confree::mutants::full_suite(), {"gca", "commit-adopt"})
