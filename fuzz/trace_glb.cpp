// Fuzzes the greatest lower bound of traces, and the prefix order that it rests on.
#include <confree/check/fuzz.hpp>
#include <confree/paper/suite/mutants.hpp>

CONFREE_FUZZ_TARGET(confree::mutants::full_suite(), {"trace", "command-trace", "frontier"},
                    {"glb", "prefix", "equivalence", "residual"})
