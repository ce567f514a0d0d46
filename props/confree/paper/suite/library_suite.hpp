// The targets for the library's own primitives.
#pragma once

#include <confree/check/cases/model.hpp>
#include <confree/check/cases/target.hpp>
#include <confree/paper/constructions/example_models.hpp>

namespace confree::check {

/// The targets for one object: the check of its conflict relation, and the object under each
/// universal construction.
Suite construction_suite(const Model& model);

/// The targets for the library's three types of trace, its snapshots, GCA and commit-adopt, and
/// each construction on each example object.
Suite library_suite();

}  // namespace confree::check
