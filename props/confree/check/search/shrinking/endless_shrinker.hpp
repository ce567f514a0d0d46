// Shrinking an endless run to a short stem and lap.
#pragma once

#include <confree/check/cases/case.hpp>

#include <string>

#include "shrinker.hpp"

namespace confree::check::detail {

/// Whether processes may be dropped, and so renumbered.
enum class Processes { kept, may_go };

/// The result still breaks the property for ever. A case that does not comes back unchanged.
Shrunk shrink_endless(const Case& failing, const std::string& property, Processes processes,
                      const ShrinkProgress& keep_going = {});

}  // namespace confree::check::detail
