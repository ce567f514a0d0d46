// Fuzzes both snapshots, and the registers under them.
#include <confree/check/fuzz.hpp>
#include <confree/paper/suite/mutants.hpp>

CONFREE_FUZZ_TARGET(confree::mutants::full_suite(), {"snapshot", "one-shot-snapshot"})
