// The targets for the library's own primitives.
#pragma once

#include <confree/check/model.hpp>
#include <confree/check/target.hpp>

#include <string_view>
#include <vector>

namespace confree::check {

/// The example objects, `counter` first.
const std::vector<Model>& example_models();

/// Throws std::invalid_argument if there is none of that name.
const Model& example_model(std::string_view name);

/// The check of an object's conflict relation, and the object under each construction.
Suite construction_suite(const Model& model);

/// The three kinds of trace, snapshots, GCA, commit-adopt, and each construction on each example
/// object.
Suite library_suite();

}  // namespace confree::check
