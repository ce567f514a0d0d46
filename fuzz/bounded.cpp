// Fuzzes the bounded construction, on each example object.
#include <confree/check/fuzz.hpp>

#include "mutants.hpp"

CONFREE_FUZZ_TARGET(confree::mutants::full_suite(), {"bounded"})
