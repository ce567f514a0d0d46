#include "mutants.hpp"

#include <confree/check/library_suite.hpp>

namespace confree::mutants {

void add(check::Suite& suite, const check::Target& variant, const Defect& defect) {
    check::Target mutant = *suite.find(variant.name, variant.object);
    mutant.bind = variant.bind;
    mutant.mutant = defect.name;
    mutant.breaks = defect.breaks;
    mutant.defect = defect.summary;
    suite.add(std::move(mutant));
}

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
