#include "defect.hpp"

namespace confree::mutants {

void add(check::Suite& suite, const check::Target& variant, const Defect& defect) {
    check::Target mutant = *suite.find(variant.name, variant.object);
    mutant.bind = variant.bind;
    mutant.decisions = variant.decisions;
    mutant.mutant = defect.name;
    mutant.breaks = defect.breaks;
    mutant.defect = defect.summary;
    suite.add(std::move(mutant));
}

}  // namespace confree::mutants
