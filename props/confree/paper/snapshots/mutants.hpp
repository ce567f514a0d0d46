// The seeded bugs of this folder.
#pragma once

#include <confree/paper/mutation/defect.hpp>

namespace confree::mutants {

void add_snapshot_mutants(check::Suite& suite);

}  // namespace confree::mutants
