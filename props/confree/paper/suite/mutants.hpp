// The seeded bugs of every primitive.
#pragma once

#include <confree/check/cases/target.hpp>

namespace confree::mutants {

/// The library's targets, and all their mutants.
check::Suite full_suite();

}  // namespace confree::mutants
