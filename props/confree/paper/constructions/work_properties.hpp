// The work that a construction does on its replicas: how much, and what if it fails.
#pragma once

#include <confree/check/harness/objects/object_target.hpp>

#include <cstddef>
#include <memory>

namespace confree::check::detail {

/// A counter on which `next_2` is a `next` whose process runs out of memory in the second copy or
/// `apply` that it makes during that call. A call right after one that failed does not fail.
const Model& scarce_model();

/// Adds those failures, and the property `cost`: a process applies each command once, and copies
/// the object twice per `commands_per_checkpoint`, or never if that is 0. Each failure lets it
/// start again.
std::unique_ptr<Implementation> metered(std::unique_ptr<Implementation> construction,
                                        std::size_t processes, std::size_t commands_per_checkpoint);

}  // namespace confree::check::detail
