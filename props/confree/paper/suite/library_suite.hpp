// The targets for the library's own primitives.
#pragma once

#include <confree/check/cases/model.hpp>
#include <confree/check/cases/target.hpp>
#include <confree/paper/constructions/example_models.hpp>

namespace confree::check {

/// The check of an object's conflict relation, and the object under each construction.
Suite construction_suite(const Model& model);

/// The three kinds of trace, snapshots, GCA, commit-adopt, and each construction on each example
/// object.
Suite library_suite();

}  // namespace confree::check
