// Fuzzes the bounded construction: with tiny sizes on each example object, with read-only
// operations, and with its default sizes.
#include <confree/check/fuzz.hpp>
#include <confree/paper/suite/mutants.hpp>

CONFREE_FUZZ_TARGET(confree::mutants::full_suite(),
                    {"bounded", "bounded-reads", "bounded-defaults"})
