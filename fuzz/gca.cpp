// Fuzzes Algorithm 2, also as classic commit-adopt.
#include <confree/check/fuzz.hpp>
#include <confree/paper/suite/mutants.hpp>

CONFREE_FUZZ_TARGET(confree::mutants::full_suite(), {"gca", "commit-adopt"})
