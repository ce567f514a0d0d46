// Fuzzes the least upper bound of traces, and their compatibility, concatenation, multisets of
// operations and responses.
#include <confree/check/fuzz.hpp>
#include <confree/paper/suite/mutants.hpp>

CONFREE_FUZZ_TARGET(confree::mutants::full_suite(), {"trace", "command-trace", "frontier"},
                    {"lub", "compatible", "concatenation", "ops", "response"})
