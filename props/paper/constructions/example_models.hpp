// The objects that the constructions are tried on.
#pragma once

#include <confree/check/cases/model.hpp>

#include <string_view>
#include <vector>

namespace confree::check {

/// The example objects, `counter` first.
const std::vector<Model>& example_models();

/// Throws std::invalid_argument if there is none of that name.
const Model& example_model(std::string_view name);

}  // namespace confree::check
