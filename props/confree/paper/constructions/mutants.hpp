// The seeded bugs of this folder.
#pragma once

#include <confree/check/cases/model.hpp>
#include <confree/paper/mutation/defect.hpp>

#include <string_view>

namespace confree::mutants {

void add_weak_mutants(check::Suite& suite);
void add_helping_mutants(check::Suite& suite);
void add_bounded_mutants(check::Suite& suite);

/// The target `bounded` with one of the bugs in bounded_mutants.cmake, also an unlisted one. Throws
/// std::invalid_argument if there is none of that name.
check::Target mutated_bounded_target(std::string_view mutant, const check::Model& model);

}  // namespace confree::mutants
