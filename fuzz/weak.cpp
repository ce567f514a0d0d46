// Fuzzes the weakly conflict-free universal construction (Algorithm 1), on each example object.
#include <confree/check/fuzz.hpp>
#include <confree/paper/suite/mutants.hpp>

CONFREE_FUZZ_TARGET(confree::mutants::full_suite(), {"weak"})
