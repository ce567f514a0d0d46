// The seeded bugs of this folder.
#pragma once

#include <confree/paper/mutation/defect.hpp>

namespace confree::mutants {

void add_weak_mutants(check::Suite& suite);
void add_helping_mutants(check::Suite& suite);
void add_bounded_mutants(check::Suite& suite);

}  // namespace confree::mutants
