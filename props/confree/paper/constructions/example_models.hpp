// The objects that the constructions are tried on.
#pragma once

#include <confree/check/cases/model.hpp>

#include <string_view>
#include <vector>

namespace confree::check {

/// The example objects, `counter` first. Here a read is a command like any other.
const std::vector<Model>& example_models();

namespace detail {

/// Those that have `reads_only`, with it.
const std::vector<Model>& reading_models();

}  // namespace detail

/// Throws std::invalid_argument if there is none of that name.
const Model& example_model(std::string_view name);

}  // namespace confree::check
