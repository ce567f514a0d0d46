#include "mutants.hpp"

#include <confree/paper/constructions/mutants.hpp>
#include <confree/paper/gca/mutants.hpp>
#include <confree/paper/snapshots/mutants.hpp>
#include <confree/paper/traces/mutants.hpp>

#include "library_suite.hpp"

namespace confree::mutants {

check::Suite full_suite() {
    check::Suite suite = check::library_suite();
    add_trace_mutants(suite);
    add_snapshot_mutants(suite);
    add_gca_mutants(suite);
    add_weak_mutants(suite);
    add_helping_mutants(suite);
    add_bounded_mutants(suite);
    return suite;
}

}  // namespace confree::mutants
