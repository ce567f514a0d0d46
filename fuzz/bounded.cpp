// Fuzzes the bounded construction, at tiny sizes on each example object, with reads, and as
// shipped.
#include <confree/check/fuzz.hpp>
#include <confree/paper/suite/mutants.hpp>

CONFREE_FUZZ_TARGET(confree::mutants::full_suite(),
                    {"bounded", "bounded-reads", "bounded-defaults"})
